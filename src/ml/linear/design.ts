import { quote, Unprocessable } from '../../common/errors';
import type { Column, Examples, Selection } from '../frame';
import type { Moments } from '../losses/loss';

/** A dense column, read as `(x - center) / deviation` with the mean in place of a missing `x`. */
export interface NumberInput extends Moments {
  feature: number;
  center: number;
  slot: number;
}

/** One indicator for each level that occurs. A row sets exactly one, so it is held as that one's slot. */
export interface CategoryInput {
  feature: number;
  /** By level, with a last entry for a missing value. -1 where no training row has it. */
  slots: Int32Array;
  shares: Float64Array;
}

/**
 * How features become the slots of a weight vector: the intercept, then the numbers, then each category's
 * levels. Constant features get none. The matrix itself is never built.
 */
export interface Design {
  size: number;
  numbers: NumberInput[];
  categories: CategoryInput[];
}

export const INTERCEPT = 0;

/** The moments of a column once its missing values are filled with the mean of the others. */
export function momentsOf(name: string, column: Column, rows: Selection, weights?: Column): Moments {
  let origin = NaN;
  let sum = 0;
  let present = 0;
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    const x = column[rows[i]];
    const weight = weights ? weights[rows[i]] : 1;
    total += weight;
    if (Number.isNaN(x)) continue;
    if (present === 0) origin = x;
    present += weight;
    sum += weight * (x - origin);
  }
  if (present === 0) return { mean: 0, deviation: 0 };
  const mean = origin + sum / present;
  let squares = 0;
  for (let i = 0; i < rows.length; i++) {
    const distance = column[rows[i]] - mean;
    if (!Number.isNaN(distance)) squares += distance * distance * (weights ? weights[rows[i]] : 1);
  }
  if (!Number.isFinite(mean + squares)) {
    throw new Unprocessable(
      `Column ${quote(name)} holds values too large for a linear model: its variance overflows. Rescale it, or use a tree model.`,
    );
  }
  return { mean, deviation: Math.sqrt(squares / total) };
}

function levelShares(column: Column, levels: number, rows: Selection, weights?: Column): Float64Array {
  const counts = new Float64Array(levels + 1);
  for (let i = 0; i < rows.length; i++) {
    const level = column[rows[i]];
    counts[Number.isNaN(level) ? levels : level] += weights ? weights[rows[i]] : 1;
  }
  const total = counts.reduce((sum, count) => sum + count, 0);
  return counts.map((count) => count / total);
}

export function planDesign(
  { features, columns, weights }: Examples,
  rows: Selection,
  centered: boolean,
): Design {
  const design: Design = { size: INTERCEPT + 1, numbers: [], categories: [] };
  features.forEach(({ kind, name }, feature) => {
    if (kind !== 'number') return;
    const moments = momentsOf(name, columns[feature], rows, weights);
    if (moments.deviation === 0) return;
    design.numbers.push({ feature, ...moments, center: centered ? moments.mean : 0, slot: design.size++ });
  });
  features.forEach((spec, feature) => {
    if (spec.kind !== 'category') return;
    const shares = levelShares(columns[feature], spec.levels.length, rows, weights);
    if (shares.includes(1)) return;
    const slots = Int32Array.from(shares, (share) => (share > 0 ? design.size++ : -1));
    design.categories.push({ feature, slots, shares });
  });
  return design;
}
