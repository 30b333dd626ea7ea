import { blendPredictors } from '../blend';
import { allRows, gather, type Column, type Examples } from '../frame';
import { pinballLoss } from '../losses/pinball';
import { resolveParams } from '../params';
import type { QuantilePredictor } from '../predictor';
import { quantileOf, weightedMean } from '../statistics';
import { boost } from '../trees/boost';
import { gradientBoosting } from '../trees/boosting';
import { holdFold } from '../validation/partition';

const FOLDS = 3;
const MAX_SLOPE = 16;
const SLOPE_STEPS = 40;
/** A leaf has at least this many rows beyond its quantile. */
const MIN_ROWS_BEYOND = 5;
const MIN_ZERO_SHARE = 0.05;
const STRAY_SHARE = 0.01;
const BOOSTING = { maxIter: 200, stepSize: 0.1, maxDepth: 4 };
const STOPPING = { patience: 10, tolerance: 1e-3 };

/** Where many labels are 0 and none is less: halfway to the least of the others, but for strays. A quantile below that is 0. */
function zeroCutoff(labels: Column): number | undefined {
  const positive = Float64Array.from(labels).filter((label) => label > 0);
  const hasZeros =
    positive.length <= (1 - MIN_ZERO_SHARE) * labels.length && !labels.some((label) => label < 0);
  return hasZeros && positive.length > 0 ? quantileOf(positive, STRAY_SHARE) / 2 : undefined;
}

/** The slope of the line in `values` that has the least pinball loss. That loss is convex in it. */
function fitSlope({ labels, weights }: Examples, values: Float64Array, level: number): number {
  const own = weights && Float64Array.from(weights);
  const lossAt = (slope: number): number => {
    const residuals = values.map((value, i) => labels[i] - slope * value);
    const intercept = quantileOf(residuals, level, own);
    return weightedMean(
      residuals.map((residual) => pinballLoss(level, residual - intercept)),
      own,
    );
  };
  let [low, high] = [0, MAX_SLOPE];
  for (let step = 0; step < SLOPE_STEPS; step++) {
    const third = (high - low) / 3;
    if (lossAt(low + third) <= lossAt(high - third)) high -= third;
    else low += third;
  }
  return low;
}

async function fitQuantile(
  held: Examples,
  values: Float64Array,
  level: number,
  seed: number,
  threads: number,
): Promise<QuantilePredictor> {
  const cutoff = zeroCutoff(held.labels);
  const slope = fitSlope(held, values, level);
  const labels = values.map((value, i) => held.labels[i] - slope * value);
  const examples: Examples = { ...held, labels, loss: { name: 'pinball', level } };
  const minInstancesPerNode = Math.ceil(MIN_ROWS_BEYOND / Math.min(level, 1 - level));
  const params = resolveParams(gradientBoosting, { ...BOOSTING, minInstancesPerNode });
  const errors = labels.slice();
  const parts = [];
  for (let fold = 0; fold < FOLDS; fold++) {
    const { fit, held: rows } = holdFold(examples, allRows(labels.length), FOLDS, fold, seed);
    if (fit.length === 0) continue;
    const { predictor, validationSums } = await boost({
      examples,
      rows: fit,
      params,
      seed,
      threads,
      stopping: { rows, ...STOPPING },
    });
    rows.forEach((row, i) => (errors[row] -= validationSums![i]));
    parts.push({ predictor, weight: 1 });
  }
  const predictor = blendPredictors(parts);
  // Rows whose quantile is 0 are right whatever the shift, and would hide how the others are doing.
  const moving = allRows(labels.length).filter(
    (row) => held.labels[row] - errors[row] >= (cutoff ?? -Infinity),
  );
  const own = moving.length >= minInstancesPerNode ? moving : allRows(labels.length);
  const shift = quantileOf(gather(errors, own), level, held.weights && gather(held.weights, own));
  return { level, slope, cutoff, predictor: { ...predictor, intercept: predictor.intercept + shift } };
}

/**
 * Quantiles from rows that their model did not learn from, and its `values` for them. Each is a line in the value, plus
 * boosted trees for what the line misses, and is then moved until its own held-out errors have the right share below it.
 */
export async function fitQuantiles(
  examples: Examples,
  { rows, values }: { rows: Uint32Array; values: Float64Array },
  levels: readonly number[],
  { seed, threads }: { seed: number; threads: number },
): Promise<QuantilePredictor[]> {
  const held: Examples = {
    task: 'regression',
    features: examples.features,
    columns: examples.columns.map((column) => gather(column, rows)),
    labels: gather(examples.labels, rows),
    weights: examples.weights && gather(examples.weights, rows),
    length: rows.length,
  };
  const quantiles = [];
  for (const level of levels) quantiles.push(await fitQuantile(held, values, level, seed, threads));
  return quantiles;
}
