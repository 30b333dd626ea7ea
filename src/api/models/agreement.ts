import { z } from 'zod';
import type { Model } from '../../model/model';

export const agreementSchema = z
  .object({
    rows: z.int().describe('Rows that both versions have scored.'),
    rate: z
      .number()
      .nullable()
      .describe('The share with the same class, or with numbers within 10% or 0.01 of each other.'),
    meanAbsoluteDifference: z.number().nullable().describe('Between the numbers, or the probabilities.'),
    failedRows: z.int().describe('Rows that one version scored and the other could not.'),
  })
  .meta({
    id: 'Agreement',
    description: 'Counted by the replica that answers, since it learnt of the roll-out.',
  });

/** How closely the two versions of a roll-out agree on live rows. */
export class Agreement {
  private rows = 0;
  private agreed = 0;
  private difference = 0;
  private failedRows = 0;

  add(model: Model, score: number, otherModel: Model, other: number): void {
    if (Number.isNaN(other)) return void this.failedRows++;
    const difference = Math.abs(score - other);
    const agrees =
      model.file.task === 'binary'
        ? model.outcome(score) === otherModel.outcome(other)
        : difference <= Math.max(0.01, 0.1 * Math.max(Math.abs(score), Math.abs(other)));
    this.rows++;
    this.agreed += Number(agrees);
    this.difference += difference;
  }

  report(): z.infer<typeof agreementSchema> {
    const { rows, failedRows } = this;
    return {
      rows,
      rate: rows ? this.agreed / rows : null,
      meanAbsoluteDifference: rows ? this.difference / rows : null,
      failedRows,
    };
  }
}
