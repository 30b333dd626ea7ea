import type { InputColumn, Supervision } from './encoder';
import { fitLevelStatistics } from './level-statistics';
import { spreadSample } from '../validation/partition';
import { addScaled, dot } from '../linear/vectors';

const MAX_COMBINATIONS = 32;
/** Pairs are sought among this many columns, and on this many rows. */
const MAX_COLUMNS = 12;
const MAX_ROWS = 50_000;
/** The t statistic that the best pair must reach. Among the 66 pairs of 12 columns, one does by chance 1 time in 500. */
const SIGNIFICANT = 4;
/** Once pairs are known to matter, each further one needs only this. */
const PROMISING = 1;

function centred(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

/** What is left of `values` once all that the orthonormal `basis` can explain is taken out. */
function residualOf(values: Float64Array, basis: Float64Array[]): Float64Array {
  const rest = centred(values);
  for (const axis of basis) {
    addScaled(rest, -dot(rest, axis), axis);
  }
  return rest;
}

/** A least-squares fit of one target that takes in one column after another. */
class Regression {
  private readonly basis: Float64Array[] = [];
  private errors: Float64Array;

  constructor(target: Float64Array) {
    this.errors = centred(target);
  }

  /** The t statistic that `column` would have. Its standard error allows for errors of unequal sizes. */
  tOf(column: Float64Array): number {
    const products = residualOf(column, this.basis).map((x, i) => x * this.errors[i]);
    return products.reduce((sum, product) => sum + product, 0) / Math.sqrt(dot(products, products)) || 0;
  }

  add(column: Float64Array): void {
    const rest = residualOf(column, this.basis);
    const length = Math.sqrt(dot(rest, rest));
    if (!(length > 1e-9 * Math.sqrt(dot(column, column)))) return;
    this.basis.push(rest.map((x) => x / length));
    this.errors = residualOf(this.errors, this.basis.slice(-1));
  }
}

function sampleOf(supervision: Supervision): Supervision {
  const { rows, folds, targets } = supervision;
  const chosen = spreadSample(rows.length, MAX_ROWS);
  return {
    ...supervision,
    rows: chosen.map((i) => rows[i]),
    folds: Uint8Array.from(chosen, (i) => folds[i]),
    targets: targets.slice(0, 3).map((target) => Float64Array.from(chosen, (i) => target[i])),
  };
}

/**
 * The pairs of categories whose combined levels say something about the target that the columns alone do not. Each
 * pair includes one of `crowded`, since trees find the interactions of few levels by themselves.
 */
export function chooseCombinations(
  categories: number[],
  crowded: number[],
  columns: readonly InputColumn[],
  all: Supervision,
): number[][] {
  if (crowded.length === 0 || categories.length < 2) return [];
  const supervision = sampleOf(all);
  const meansOf = (inputs: number[]) => fitLevelStatistics(inputs, columns, supervision).outOfFold.slice(1);
  const fits = supervision.targets.map((target) => new Regression(target));
  const judge = (inputs: number[]) => ({
    inputs,
    t: Math.max(...meansOf(inputs).map((means, k) => fits[k].tOf(means))),
  });
  const strongest = (candidates: number[][]) => candidates.map(judge).sort((a, b) => b.t - a.t);

  const singles = strongest(categories.map((input) => [input])).slice(0, MAX_COLUMNS);
  for (const single of singles) meansOf(single.inputs).forEach((means, k) => fits[k].add(means));
  const inputs = singles.map((single) => single.inputs[0]);
  const pairs = inputs
    .flatMap((first, i) => inputs.slice(i + 1).map((second) => [first, second]))
    .filter((pair) => pair.some((input) => crowded.includes(input)));
  const ranked = strongest(pairs);
  if (!ranked.some(({ t }) => t >= SIGNIFICANT)) return [];
  return ranked
    .filter(({ t }) => t >= PROMISING)
    .slice(0, MAX_COMBINATIONS)
    .map((pair) => pair.inputs);
}
