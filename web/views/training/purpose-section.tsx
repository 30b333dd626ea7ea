import type { VNode } from 'preact';
import { DurationInput } from '../../components/duration-input';
import { Check, Checks, type Choice, Input, NumberInput, Select } from '../../components/fields';
import { Card } from '../../components/page';
import { bind, columnsOf, type Draft, type SectionProps } from './draft';

const purposes: Record<Draft['purpose'], [label: string, hint: string]> = {
  alike: ['More rows like these', 'The test rows are drawn at random.'],
  later: ['Later rows', 'The test rows are the latest.'],
  groups: ['New groups, such as customers', 'Each group stays on one side of the split.'],
  range: ['Rows past some value', 'The test rows are those from that value on.'],
};

const choose = (names: string[]): Choice[] => [['', 'Choose a column'], ...names];

function timeColumns(draft: Draft): string[] {
  const names = [...columnsOf(draft, 'datetime'), ...columnsOf(draft, 'number')];
  // The flights recipe makes this date from its parts.
  return draft.dataset.recipe === 'flights' ? [...new Set(['fl_date', ...names])] : names;
}

function Series({ draft, change }: SectionProps): VNode {
  const names = columnsOf(draft, 'category', 'number').filter((name) => name !== draft.values.time);
  return (
    <>
      <Check checked={draft.series !== undefined} onChange={(on) => change({ series: on ? [] : undefined })}>
        Forecast series, which have a row for each step in time
      </Check>
      {draft.series && (
        <Checks
          option="series"
          hint="What names one series, such as a shop. None if all the rows are one."
          names={names}
          value={draft.series}
          onChange={(series) => change({ series })}
        />
      )}
    </>
  );
}

export function PurposeSection(props: SectionProps): VNode {
  const { draft, change } = props;
  const { purpose, values } = draft;
  const isOrdered = purpose === 'later' || purpose === 'range';
  const isNumber = columnsOf(draft, 'number').includes(
    (purpose === 'later' ? values.time : values.column) ?? '',
  );
  const testFrom = { ...bind(props, 'testFrom'), required: purpose === 'range' };
  function choosePurpose(chosen: string): void {
    const time = values.time || columnsOf(draft, 'datetime').at(0);
    change({ purpose: chosen as Draft['purpose'], values: { ...values, time } });
  }
  return (
    <Card title="What the model is for" note="Its test figures hold only for rows like its test rows.">
      <div class="fields roomy">
        <Select
          label="It will be asked about"
          hint={purposes[purpose][1]}
          value={purpose}
          choices={Object.entries(purposes).map(([value, [label]]) => [value, label])}
          onChange={choosePurpose}
        />
        {purpose === 'later' && (
          <Select {...bind(props, 'time')} required choices={choose(timeColumns(draft))} />
        )}
        {purpose === 'later' && !isNumber && (
          <DurationInput {...bind(props, 'horizon')} hint="How far ahead it will be asked." />
        )}
        {purpose === 'groups' && (
          <Select {...bind(props, 'groupBy')} required choices={choose(columnsOf(draft))} />
        )}
        {purpose === 'range' && (
          <Select
            {...bind(props, 'column')}
            required
            choices={choose(columnsOf(draft, 'datetime', 'number'))}
          />
        )}
        {isOrdered &&
          (isNumber ? (
            <NumberInput {...testFrom} />
          ) : (
            <Input {...testFrom} hint="A date, such as 2024-06-01." />
          ))}
        {purpose !== 'range' && !(isOrdered && values.testFrom) && (
          <NumberInput
            {...bind(props, 'testFraction')}
            hint="Kept from the training, to judge it."
            placeholder={purpose === 'later' && values.horizon ? 'The last horizon' : '25'}
            min={0}
            max={99}
          />
        )}
      </div>
      {purpose === 'later' && <Series {...props} />}
    </Card>
  );
}
