import { gather, scatter, type Examples, type Feature, type Frame } from '../frame';
import { addScaled, dot, norm } from '../vectors';
import { resolveParams } from '../params';
import { gradientBoosting } from '../trees/boosting';
import { predictRows, systematicSample } from '../validation/partition';
import type { InputColumn, Supervision } from './encoder';
import { fitLevelStatistics } from './level-statistics';

const MAX_COMBINATIONS = 32;
/** Pairs are sought among this many columns, on this many rows, and for this many of the targets. */
const MAX_COLUMNS = 12;
const MAX_ROWS = 50_000;
const MAX_TARGETS = 3;
/** The t statistic that the best pair must reach. Among the 66 pairs of 12 columns, one does by chance 1 time in 500. */
const SIGNIFICANT = 4;
/** Once pairs are known to matter, each further one needs only this. */
const PROMISING = 1;
/** Trees see both columns of a pair that is not crowded, so it must explain about this share of their squared error. */
const MIN_SHARE_OF_ERROR = 0.05;
const MAX_FEW_LEVELS = 16;
const QUICK_FIT = { maxIter: 60, stepSize: 0.15, maxDepth: 5 };

/** Trees find the interactions of few levels by themselves. */
export const needsPairs = (input: Feature): boolean =>
  input.kind === 'category' && input.levels.length > MAX_FEW_LEVELS;

function centred(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

/** What is left of `values` once all that the orthonormal `basis` can explain is taken out. */
function residualOf(values: Float64Array, basis: Float64Array[]): Float64Array {
  const rest = centred(values);
  for (const axis of basis) addScaled(rest, -dot(rest, axis), axis);
  return rest;
}

function orthonormalBasis(columns: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const column of columns) {
    const rest = residualOf(column, basis);
    const length = norm(rest);
    if (length > 1e-9 * norm(column)) basis.push(rest.map((x) => x / length));
  }
  return basis;
}

/** The t statistic of a centred `column` as a predictor of `errors`. It allows for errors of unequal sizes. */
function tStatistic(column: Float64Array, errors: Float64Array): number {
  const products = column.map((x, i) => x * errors[i]);
  return products.reduce((sum, product) => sum + product, 0) / norm(products) || 0;
}

function sampleOf(supervision: Supervision): Supervision {
  const { rows, folds, targets, weights } = supervision;
  const chosen = systematicSample(rows.length, MAX_ROWS);
  return {
    ...supervision,
    rows: chosen.map((i) => rows[i]),
    weights: weights && gather(weights, chosen),
    folds: Uint8Array.from(chosen, (i) => folds[i]),
    targets: targets.slice(0, MAX_TARGETS).map((target) => Float64Array.from(chosen, (i) => target[i])),
  };
}

/** Each row's weighted error from quick trees that learnt from the other half of the folds. */
async function errorsOfTrees(
  frame: Frame,
  { rows, folds, weights }: Supervision,
  target: Float64Array,
): Promise<Float64Array> {
  const examples: Examples = {
    features: frame.features,
    columns: frame.columns,
    length: frame.length,
    task: 'regression',
    labels: scatter(target, rows, frame.length),
    weights: weights && scatter(weights, rows, frame.length),
  };
  const params = resolveParams(gradientBoosting, QUICK_FIT);
  const errors = new Float64Array(rows.length);
  for (const half of [0, 1]) {
    const fit = rows.filter((_, i) => folds[i] % 2 !== half);
    if (fit.length === 0) continue;
    const { predictor } = await gradientBoosting.fit({ examples, rows: fit, params, seed: 0, threads: 1 });
    const places = rows.map((_, i) => i).filter((i) => folds[i] % 2 === half);
    const scores = predictRows(
      examples,
      places.map((i) => rows[i]),
      predictor,
    );
    places.forEach((i, at) => (errors[i] = (weights?.[i] ?? 1) * (target[i] - scores[at])));
  }
  return errors;
}

export interface PairSearch {
  /** The inputs that are categories, those of which each pair needs one, and those whose levels trees do not see. */
  categories: number[];
  paired: number[];
  crowded: number[];
  columns: readonly InputColumn[];
  /** What the trees have without any pair. */
  frame: Frame;
}

/**
 * The pairs of categories whose combined levels predict what trees get wrong without them. A pair that only repeats
 * other features does harm: trees lean on it, and it is noisier than they are.
 */
export async function chooseCombinations(
  { categories, paired, crowded, columns, frame }: PairSearch,
  all: Supervision,
): Promise<number[][]> {
  if (categories.length < 2) return [];
  const supervision = sampleOf(all);
  const meansOf = (inputs: number[]) => fitLevelStatistics(inputs, columns, supervision).outOfFold.slice(1);
  const rank = (candidates: number[][], errors: Float64Array[], bases: Float64Array[][]) =>
    candidates
      .map((inputs) => ({
        inputs,
        t: Math.max(
          ...meansOf(inputs).map((means, k) => tStatistic(residualOf(means, bases[k] ?? []), errors[k])),
        ),
      }))
      .sort((a, b) => b.t - a.t);

  const singles = rank(
    categories.map((input) => [input]),
    supervision.targets.map(centred),
    [],
  ).slice(0, MAX_COLUMNS);
  const inputs = singles.map((single) => single.inputs[0]);
  const pairs = inputs
    .flatMap((first, i) => inputs.slice(i + 1).map((second) => [first, second]))
    .filter((pair) => pair.some((input) => paired.includes(input)));
  if (pairs.length === 0) return [];
  const singleMeans = inputs.map((input) => meansOf([input]));
  const bases = supervision.targets.map((_, k) => orthonormalBasis(singleMeans.map((means) => means[k])));
  const errors = [];
  for (const [k, target] of supervision.targets.entries())
    errors.push(residualOf(await errorsOfTrees(frame, supervision, target), bases[k]));

  const large = Math.sqrt(MIN_SHARE_OF_ERROR * supervision.rows.length);
  const ranked = rank(pairs, errors, bases).filter(
    ({ inputs: pair, t }) => t >= large || pair.some((input) => crowded.includes(input)),
  );
  if (!ranked.some(({ t }) => t >= SIGNIFICANT)) return [];
  return ranked
    .filter(({ t }) => t >= PROMISING)
    .slice(0, MAX_COMBINATIONS)
    .map((pair) => pair.inputs);
}
