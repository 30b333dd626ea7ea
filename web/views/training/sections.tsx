import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { listTargets } from '../../api/lists';
import { Failure } from '../../components/feedback';
import { Check, type Choice, Input, NameInput, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { useAction } from '../../state/use-action';
import { counted, sentence } from '../../text/format';
import {
  type Algorithm,
  type Draft,
  firstTarget,
  modelOf,
  type Param,
  type Task,
  targetOf,
  taskOf,
} from './draft';
import { featuresOn } from './earlier-version';

const AUTOMATIC = '';
const MAIN_PARAMS = 4;
const targetHints = {
  regression: 'A number.',
  binary: 'One of two classes.',
  multiclass: 'One of several classes.',
};

/** What holds only for the target that it was chosen for. */
const forgotten = { task: undefined, earlier: undefined, carried: undefined };

interface SectionProps {
  draft: Draft;
  change: (change: Partial<Draft>) => void;
}

function Features({ draft: { dataset, target, features }, change }: SectionProps): VNode {
  const toggle = (name: string, on: boolean) =>
    change({ features: on ? [...(features ?? []), name] : features?.filter((other) => other !== name) });
  return (
    <div class="stack tight">
      <Check checked={features !== undefined} onChange={(own) => change({ features: own ? [] : undefined })}>
        Choose the features myself
      </Check>
      {features && (
        <fieldset class="checks" aria-label="Features">
          {dataset.columns
            .filter(({ name }) => name !== target)
            .map(({ name }) => (
              <Check key={name} checked={features.includes(name)} onChange={(on) => toggle(name, on)}>
                {name}
              </Check>
            ))}
        </fieldset>
      )}
    </div>
  );
}

export function DataSection({
  datasets,
  ...props
}: SectionProps & { datasets: Schemas['Dataset'][] }): VNode {
  const { draft, change } = props;
  const chooseDataset = useAction(async (name: string) => {
    const [dataset] = datasets.filter((other) => other.name === name);
    const targets = await listTargets(name);
    const target = firstTarget(targets, draft.target);
    const earlier = target === draft.earlier?.target ? draft.earlier : undefined;
    const features = earlier && featuresOn(dataset, earlier);
    change({ dataset, targets, target, features, ...(!earlier && forgotten) });
  });
  const tasks = targetOf(draft)?.tasks ?? [];
  const task = taskOf(draft);
  return (
    <Card title="What to predict">
      <div class="fields">
        <Select
          label="Dataset"
          hint={counted(draft.dataset.rows.kept, 'row')}
          value={draft.dataset.name}
          choices={datasets.map(({ name }) => name)}
          onChange={chooseDataset.run}
        />
        <Select
          label="Target"
          hint={targetHints[task]}
          value={draft.target}
          choices={draft.targets.map(({ name }) => name)}
          onChange={(target) =>
            change({
              target,
              ...forgotten,
              features: draft.features?.filter((name) => name !== target),
            })
          }
        />
        {tasks.length > 1 && (
          <Select
            label="Task"
            value={task}
            choices={tasks.map((each): Choice => [each, sentence(each)])}
            onChange={(chosen) =>
              change({ task: chosen as Task, carried: draft.carried && { split: draft.carried.split } })
            }
          />
        )}
        <NameInput
          label="Model name"
          hint="A name in use gets a new version."
          value={modelOf(draft)}
          onChange={(model) => change({ model })}
        />
        {!draft.carried?.split?.column && (
          <Input
            label="Test rows (%)"
            hint="Kept from the training, to judge it."
            type="number"
            required
            min={0}
            max={99}
            step="any"
            value={draft.testPercent}
            onChange={(testPercent) => change({ testPercent })}
          />
        )}
        {task === 'regression' && (
          <Input
            label="Interval (%)"
            hint="Its coverage. Empty for none."
            type="number"
            min={1}
            max={99.9}
            step="any"
            value={draft.intervalPercent}
            onChange={(intervalPercent) => change({ intervalPercent })}
          />
        )}
      </div>
      <Failure error={chooseDataset.error} />
      <Features {...props} />
    </Card>
  );
}

function ParamField({ param, draft, change }: SectionProps & { param: Param }): VNode {
  const field = {
    label: param.name,
    hint: param.description,
    value: draft.params[param.name] ?? '',
    onChange: (value: string) => change({ params: { ...draft.params, [param.name]: value } }),
  };
  const usual = String(param.default ?? 'automatic');
  const choices = param.type === 'boolean' ? ['true', 'false'] : param.choices;
  return choices ? (
    <Select {...field} choices={[['', `default (${usual})`], ...choices]} />
  ) : (
    <Input {...field} placeholder={usual} />
  );
}

export function AlgorithmSection({
  algorithms,
  algorithm,
  ...props
}: SectionProps & { algorithms: Algorithm[]; algorithm: Algorithm }): VNode {
  const { draft, change } = props;
  const choices = algorithms.map(({ name }): Choice => [name, sentence(name)]);
  const fields = algorithm.params.map((param) => <ParamField key={param.name} param={param} {...props} />);
  return (
    <Card title="How to learn it">
      <div class="fields">
        <Select
          label="Algorithm"
          value={draft.automatic ? AUTOMATIC : algorithm.name}
          choices={[...choices, [AUTOMATIC, 'Search for the best']]}
          onChange={(name) => change({ automatic: name === AUTOMATIC, algorithm: name, params: {} })}
        />
        {draft.automatic && (
          <Input
            label="Time to search (seconds)"
            type="number"
            required
            min={1}
            value={draft.budgetSeconds}
            onChange={(budgetSeconds) => change({ budgetSeconds })}
          />
        )}
      </div>
      {draft.automatic ? (
        <p class="muted small">
          Tries algorithms and parameters on the training rows, then fits the best on all of them.
        </p>
      ) : (
        <>
          <p class="muted small">
            {algorithm.description} Give a parameter several values, such as <code>4, 8</code>, to
            cross-validate them.
          </p>
          <div class="fields">{fields.slice(0, MAIN_PARAMS)}</div>
          {fields.length > MAIN_PARAMS && (
            <details>
              <summary>More parameters</summary>
              <div class="fields">{fields.slice(MAIN_PARAMS)}</div>
            </details>
          )}
        </>
      )}
    </Card>
  );
}
