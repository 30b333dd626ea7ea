import { z } from 'zod';
import { quote, quoteAll } from '../common/errors';

export const warningCauses = [
  'missing',
  'unseen',
  'other-currency',
  'unexpected-percent',
  'far-outside',
  'beyond-horizon',
  'unknown-series',
  'guessed',
  'time-zone',
  'other-class',
] as const;
export type WarningCause = (typeof warningCauses)[number];

export const warningGroupSchema = z
  .object({
    field: z.string(),
    cause: z.enum(warningCauses),
    count: z.int().describe('How many rows have this warning.'),
    message: z.string(),
    rows: z.array(z.int()).describe('The first few of them, from 0.'),
    values: z.array(z.string()).describe('The first few different values.'),
  })
  .meta({ id: 'WarningGroup' });
export type WarningGroup = z.infer<typeof warningGroupSchema>;

type Tally = Omit<WarningGroup, 'message'>;

const MAX_EXAMPLES = 5;
const MAX_VALUE_LENGTH = 80;

const descriptions: Record<WarningCause, (rows: string, examples: string) => string> = {
  'other-class': (rows) => `is not the class that the ONNX graph itself names in ${rows}.`,
  missing: (rows) => `is missing in ${rows}.`,
  'far-outside': (rows) => `is far outside the training rows in ${rows}.`,
  'beyond-horizon': (rows) => `is beyond the model's horizon in ${rows}.`,
  'unknown-series': (rows) => `names a series that training never saw in ${rows}.`,
  unseen: (rows, examples) =>
    `has a value that training never saw in ${rows}, such as ${examples}. It was scored as missing.`,
  'other-currency': (rows, examples) =>
    `is in another currency than in training in ${rows}: ${examples}. It was not converted.`,
  'unexpected-percent': (rows) =>
    `is a percentage in ${rows}, and training had plain numbers. Check that the scale is the same.`,
  guessed: (rows, examples) =>
    `is not written as in training in ${rows}, such as ${examples}, so its meaning was guessed. Settle it with ?decimal=, ?dateOrder= or ?epoch=.`,
  'time-zone': (rows, examples) =>
    `differs from training in whether it has an offset from UTC in ${rows}, such as ${examples}. Its hour may be wrong.`,
};

function addExamples<T>(examples: T[], more: readonly T[]): void {
  for (const each of more)
    if (examples.length < MAX_EXAMPLES && !examples.includes(each)) examples.push(each);
}

/** Counts warnings by field and cause, in memory that does not grow with the rows. */
export class WarningCounter {
  private readonly tallies = new Map<string, Partial<Record<WarningCause, Tally>>>();

  add(row: number, field: string, cause: WarningCause, value?: string): void {
    const tally = this.tallyOf(field, cause);
    if (tally.count++ < MAX_EXAMPLES) tally.rows.push(row);
    if (value !== undefined) addExamples(tally.values, [value.slice(0, MAX_VALUE_LENGTH)]);
  }

  /** Takes in the groups of other rows, the first of which is row `offset` here. */
  addGroups(groups: readonly WarningGroup[], offset: number): void {
    for (const { field, cause, count, rows, values } of groups) {
      const tally = this.tallyOf(field, cause);
      tally.count += count;
      addExamples(
        tally.rows,
        rows.map((row) => row + offset),
      );
      addExamples(tally.values, values);
    }
  }

  /** The largest first. */
  groups(): WarningGroup[] {
    return [...this.tallies.values()]
      .flatMap((byCause) => Object.values(byCause))
      .sort((a, b) => b.count - a.count)
      .map((tally) => {
        const rows = tally.count === 1 ? '1 row' : `${tally.count} rows`;
        return {
          ...tally,
          message: `${quote(tally.field)} ${descriptions[tally.cause](rows, quoteAll(tally.values))}`,
        };
      });
  }

  private tallyOf(field: string, cause: WarningCause): Tally {
    let byCause = this.tallies.get(field);
    if (!byCause) this.tallies.set(field, (byCause = {}));
    return (byCause[cause] ??= { field, cause, count: 0, rows: [], values: [] });
  }
}
