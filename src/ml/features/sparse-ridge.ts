import { gather } from '../frame';
import { createRandom, shuffle } from '../random';
import { weightedMean } from '../statistics';

const PENALTY = 0.5;
const PASSES = 8;

/** A row of unit length: the columns that it has, and its values there. */
export interface SparseRow {
  columns: Uint32Array;
  values: Float64Array;
}

export function sparseDot({ columns, values }: SparseRow, weights: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < columns.length; i++) sum += values[i] * weights[columns[i]];
  return sum;
}

/** Ridge regression on the rows at `chosen`, by coordinate descent on its dual (Shalev-Shwartz and Zhang, 2013). */
export function fitSparseRidge(
  rows: readonly SparseRow[],
  targets: Float64Array,
  chosen: Uint32Array,
  width: number,
  rowWeights?: Float64Array,
): { intercept: number; weights: Float64Array } {
  const intercept = weightedMean(gather(targets, chosen), rowWeights && gather(rowWeights, chosen)) || 0;
  const weights = new Float64Array(width);
  const duals = new Float64Array(rows.length);
  const order = chosen.slice();
  const random = createRandom(0);
  for (let pass = 0; pass < PASSES; pass++) {
    for (const i of shuffle(order, random)) {
      const { columns, values } = rows[i];
      const penalty = PENALTY / (rowWeights?.[i] ?? 1);
      const step =
        (targets[i] - intercept - sparseDot(rows[i], weights) - penalty * duals[i]) / (1 + penalty);
      duals[i] += step;
      for (let j = 0; j < columns.length; j++) weights[columns[j]] += step * values[j];
    }
  }
  return { intercept, weights };
}
