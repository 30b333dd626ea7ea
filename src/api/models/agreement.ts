import { z } from 'zod';
import type { Prediction } from '../../model/model';

export const agreementSchema = z
  .object({
    rows: z.int().describe('Rows that both versions have scored.'),
    rate: z
      .number()
      .nullable()
      .describe('The share with the same class, or with numbers within 10% or 0.01 of each other.'),
    meanAbsoluteDifference: z
      .number()
      .nullable()
      .describe(
        'Between the numbers, or the probabilities. With several classes, half the sum of their differences.',
      ),
    failedRows: z.int().describe('Rows that one version scored and the other could not.'),
  })
  .meta({
    id: 'Agreement',
    description: 'Counted by the replica that answers, since it learnt of the roll-out.',
  });

/** Two versions may know different classes, so several classes are compared by name. */
function compare(first: Prediction, second: Prediction): { agrees: boolean; difference: number } {
  if (first.probabilities && second.probabilities) {
    const others = new Map(Object.entries(second.probabilities));
    const common = Object.entries(first.probabilities).reduce(
      (sum, [name, share]) => sum + Math.min(share, others.get(name) ?? 0),
      0,
    );
    return { agrees: first.label === second.label, difference: Math.max(0, 1 - common) };
  }
  const [score, other] = [first, second].map(({ probability, value }) => probability ?? value);
  const difference = Math.abs(score - other);
  const isNear = difference <= Math.max(0.01, 0.1 * Math.max(Math.abs(score), Math.abs(other)));
  return { agrees: first.probability === undefined ? isNear : first.value === second.value, difference };
}

/** How closely the two versions of a roll-out agree on live rows. */
export class Agreement {
  readonly sums = { rows: 0, agreed: 0, difference: 0, failedRows: 0 };

  /** Takes in the sums of rows that were compared elsewhere. */
  merge(sums: Agreement['sums']): void {
    for (const name of ['rows', 'agreed', 'difference', 'failedRows'] as const) this.sums[name] += sums[name];
  }

  /** `other` is undefined for a row that the second version could not score. */
  add(answer: Prediction, other: Prediction | undefined): void {
    if (!other) return void this.sums.failedRows++;
    const { agrees, difference } = compare(answer, other);
    this.sums.rows++;
    this.sums.agreed += Number(agrees);
    this.sums.difference += difference;
  }

  report(): z.infer<typeof agreementSchema> {
    const { rows, failedRows } = this.sums;
    return {
      rows,
      rate: rows ? this.sums.agreed / rows : null,
      meanAbsoluteDifference: rows ? this.sums.difference / rows : null,
      failedRows,
    };
  }
}
