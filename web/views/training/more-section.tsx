import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Bound, Checks, type Choice, Input, NumberInput, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { numberFault, numbersFault } from '../../text/faults';
import { choicesOf, labelOf } from '../../text/options';
import { bind, columnsOf, type Draft, hasLogLink, type SectionProps, taskOf } from './draft';
import { classWeightsOf } from './request';

type Pair = [string, string];

const thresholdMetrics: Choice[] = [
  ['', 'The value beside'],
  ['f1', 'The best F1'],
  ['accuracy', 'The best accuracy'],
  ['balancedAccuracy', 'The best balanced accuracy'],
];
const directions: Choice[] = [
  ['increasing', 'Only rises'],
  ['decreasing', 'Only falls'],
];

interface PairsProps {
  option: string;
  noun: string;
  blank: Pair;
  pairs: Pair[];
  onChange: (pairs: Pair[]) => void;
  children: (first: Bound, second: Bound, number: number) => VNode;
}

/** A list that the user adds lines to. */
function Pairs({ option, noun, blank, pairs, onChange, children }: PairsProps): VNode {
  const bound = (at: number, side: number): Bound => ({
    value: pairs[at][side],
    onChange: (value) => onChange(pairs.with(at, pairs[at].with(side, value) as Pair)),
  });
  return (
    <fieldset class="stack tight" data-option={option}>
      <legend>{labelOf(option)}</legend>
      {pairs.map((_, at) => (
        <div class="pair">
          {children(bound(at, 0), bound(at, 1), at + 1)}
          <button
            type="button"
            class="button quiet"
            aria-label={`Remove ${noun} ${at + 1}`}
            onClick={() => onChange(pairs.toSpliced(at, 1))}
          >
            Remove
          </button>
        </div>
      ))}
      <div class="row">
        <button type="button" class="button compact" onClick={() => onChange([...pairs, blank])}>
          Add a {noun}
        </button>
      </div>
    </fieldset>
  );
}

function NumberAnswers(props: SectionProps): VNode {
  const { values } = props.draft;
  return (
    <>
      <Select {...bind(props, 'loss')} choices={[['', 'The usual one'], ...choicesOf('loss')]} />
      {values.loss === 'tweedie' && (
        <NumberInput {...bind(props, 'tweediePower')} placeholder="1.5" min={1} max={2} />
      )}
      {hasLogLink(props.draft) && (
        <Select
          {...bind(props, 'exposure')}
          hint="The prediction is this column times a rate."
          choices={[['', 'None'], ...columnsOf(props.draft, 'number')]}
        />
      )}
      <NumberInput {...bind(props, 'interval')} hint="Its coverage. Empty for none." min={1} max={99.9} />
      <Input
        {...bind(props, 'quantiles')}
        hint="Such as 0.1, 0.5, 0.9."
        fault={numbersFault(values.quantiles ?? '', { min: 0, max: 1 })}
      />
      <Input
        {...bind(props, 'floor')}
        hint="A number, or none. By default 0 if no target is negative."
        fault={values.floor?.trim() === 'none' ? undefined : numberFault(values.floor ?? '')}
      />
    </>
  );
}

function ClassAnswers(props: SectionProps): VNode {
  const { values, dataset, target } = props.draft;
  const classes = dataset.columns.find(({ name }) => name === target)?.top?.map(({ value }) => value);
  const isFaulty = values.classWeights?.trim() && !classWeightsOf(values.classWeights);
  return (
    <>
      {taskOf(props.draft) === 'binary' && (
        <>
          <Input
            {...bind(props, 'positiveClass')}
            hint="By default the one that reads as yes."
            suggestions={classes}
          />
          <Select {...bind(props, 'thresholdMetric')} choices={thresholdMetrics} />
          {!values.thresholdMetric && (
            <NumberInput
              {...bind(props, 'threshold')}
              hint="A probability above it is the positive class."
              placeholder="0.5"
              min={0}
              max={1}
            />
          )}
        </>
      )}
      <Input
        {...bind(props, 'classWeights')}
        hint="balanced, or such as yes: 5, no: 1."
        suggestions={['balanced']}
        fault={isFaulty ? 'Write balanced, or pairs such as yes: 5, no: 1.' : undefined}
      />
    </>
  );
}

function hasMore({ values, derive, monotone, categorical }: Draft): boolean {
  const { loss, quantiles, floor, weight, classWeights, positiveClass, threshold, thresholdMetric } = values;
  return [
    loss,
    quantiles,
    floor,
    weight,
    classWeights,
    positiveClass,
    threshold,
    thresholdMetric,
    ...derive,
    ...monotone,
    ...categorical,
  ].some(Boolean);
}

export function MoreSection(props: SectionProps): VNode {
  const { draft, change } = props;
  const [startsOpen] = useState(hasMore(draft));
  const [task, numbers] = [taskOf(draft), columnsOf(draft, 'number')];
  return (
    <Card>
      <details open={startsOpen}>
        <summary>
          {task === 'regression' ? 'Loss, quantiles' : 'Threshold'}, weights, derived columns and constraints
        </summary>
        <div class="stack">
          <div class="fields roomy">
            {task === 'regression' ? <NumberAnswers {...props} /> : <ClassAnswers {...props} />}
            <Select
              {...bind(props, 'weight')}
              hint="How much each row counts."
              choices={[['', 'None'], ...numbers]}
            />
          </div>
          <Pairs
            option="derive"
            noun="derived column"
            blank={['', '']}
            pairs={draft.derive}
            onChange={(derive) => change({ derive })}
          >
            {(name, formula, number) => (
              <>
                <Input label={`Name ${number}`} required {...name} />
                <Input
                  label={`Formula ${number}`}
                  required
                  placeholder={numbers.slice(0, 2).join(' / ')}
                  {...formula}
                />
              </>
            )}
          </Pairs>
          {task !== 'multiclass' && (
            <Pairs
              option="monotone"
              noun="constraint"
              blank={['', 'increasing']}
              pairs={draft.monotone}
              onChange={(monotone) => change({ monotone })}
            >
              {(column, direction, number) => (
                <>
                  <Select
                    label={`Feature ${number}`}
                    required
                    choices={[
                      ['', 'Choose one'],
                      ...numbers,
                      ...draft.derive.map(([name]) => name).filter(Boolean),
                    ]}
                    {...column}
                  />
                  <Select
                    label={`As feature ${number} rises, the prediction`}
                    choices={directions}
                    {...direction}
                  />
                </>
              )}
            </Pairs>
          )}
          {numbers.length > 0 && (
            <Checks
              option="categorical"
              names={numbers}
              value={draft.categorical}
              onChange={(categorical) => change({ categorical })}
            />
          )}
        </div>
      </details>
    </Card>
  );
}
