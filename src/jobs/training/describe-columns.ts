import { quote } from '../../common/errors';
import type { Encoding } from '../../ml/features/encodings';
import type { ModelVersion } from '../../registry/models/version';
import type { TrainingData } from './training-data';
import type { TrainingPlan } from './training-plan';
import type { LeftOut } from './plan-features';

function describeEncoding(encoding: Encoding, others: string): string {
  switch (encoding.kind) {
    case 'derived':
      return `the column ${quote(encoding.name)}, which is derived from it`;
    case 'series':
      return 'the level, trend and seasons of its series';
    case 'calendar':
      return `its calendar parts (${encoding.parts.join(', ')})`;
    case 'elapsed':
      return `the days between it and ${others}`;
    case 'quantity':
      return encoding.units.length > 1 ? 'the number in it, and its unit' : 'the number in it';
    case 'words':
      return `its words (${encoding.terms.length} terms)`;
    case 'level-statistics':
      return `the count and the mean target of each ${others ? `pair of levels with ${others}` : 'level'}`;
  }
}

function describeInput(index: number, { sources, encodings, positions }: TrainingData): string {
  const { kind, format } = sources[index].input;
  const plain =
    kind === 'category'
      ? 'its levels'
      : { datetime: 'a trend in time', text: 'its length', none: 'its value' }[format ?? 'none'];
  const encoded = encodings
    .filter(({ inputs }) => inputs.includes(index))
    .map((encoding) =>
      describeEncoding(
        encoding,
        encoding.inputs
          .filter((input) => input !== index)
          .map((input) => quote(sources[input].input.name))
          .join(),
      ),
    );
  return `The model uses ${[...(positions.includes(index) ? [plain] : []), ...encoded].join('; ')}.`;
}

type ColumnUses = NonNullable<ModelVersion['columns']>;

/** What the training did with each column of its dataset. */
export function describeColumns(plan: TrainingPlan, data: TrainingData): ColumnUses {
  const uses = new Map(data.sources.map(({ input }, index) => [input.name, describeInput(index, data)]));
  return describeColumnsBy(plan, uses, [...(plan.leftOut ?? []), ...data.leftOut]);
}

/** `uses` describes each input of the model. */
export function describeColumnsBy(
  plan: TrainingPlan,
  uses: Map<string, string>,
  leftOut: LeftOut[],
): ColumnUses {
  const reasons = new Map(leftOut.map(({ name, reason }) => [name, reason]));
  return plan.dataset.columns.map(({ name }) => {
    const detail = uses.get(name);
    if (name === plan.exposure)
      return { name, role: 'exposure', detail: 'The prediction is in proportion to it.' };
    if (detail !== undefined) return { name, role: 'feature', detail };
    if (name === plan.target.column.name) return { name, role: 'target', detail: 'The model predicts it.' };
    if (name === plan.weight)
      return { name, role: 'weight', detail: 'It says how much each training row counts.' };
    if (name === plan.time?.column || name === plan.split.groupBy || name === plan.split.column)
      return { name, role: 'split', detail: 'It decides which rows are test rows.' };
    return {
      name,
      role: 'left-out',
      detail: reasons.has(name) ? `It is left out: ${reasons.get(name)}.` : 'It is left out.',
    };
  });
}
