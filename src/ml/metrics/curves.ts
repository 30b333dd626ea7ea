import { z } from 'zod';
import { likeliestClass, type Task } from '../task';
import { sortNumbers } from '../sort';
import { meanOf, requireFiniteScores } from './evaluate';
import { rank } from './ranking';

const CURVE_POINTS = 300;
const CALIBRATION_BINS = 20;
const GRID_SIDE = 24;
const RESIDUAL_BINS = 50;
const RANGE_SAMPLE = 100_000;
const TAIL = 0.001;

const rows = z.int().positive();
const threshold = z.number().describe('Rows that score at least this count as class 1.');
const cellSchema = z
  .object({ predicted: z.number(), actual: z.number(), rows })
  .describe('The mean prediction and the mean target of a group of rows.')
  .meta({ id: 'PredictionGroup' });
type Cell = z.infer<typeof cellSchema>;

export const curvesSchema = z
  .object({
    roc: z
      .array(
        z.object({
          threshold: threshold.nullable(),
          cutoff: z
            .number()
            .optional()
            .describe("A training's `threshold` that gives this point: the same rows score above it."),
          falsePositiveRate: z.number(),
          truePositiveRate: z.number(),
        }),
      )
      .optional()
      .describe('From (0, 0), whose threshold is null, to (1, 1). Absent unless both classes occur.'),
    precisionRecall: z
      .array(z.object({ threshold, recall: z.number(), precision: z.number() }))
      .optional()
      .describe('By rising recall. Absent if no row is of class 1.'),
    calibration: z
      .array(cellSchema)
      .optional()
      .describe(
        'Rows grouped by probability in steps of 0.05; `actual` is the share of class 1. With several classes, the probability is that of the predicted class, and `actual` the share that is right.',
      ),
    actualAgainstPredicted: z
      .array(cellSchema)
      .optional()
      .describe('A scatter plot: rows grouped by the cells of a grid over prediction and target.'),
    fittedLine: z
      .object({ slope: z.number(), intercept: z.number() })
      .optional()
      .describe('Least squares of the target on the prediction. Absent if the prediction never varies.'),
    residuals: z
      .array(z.object({ from: z.number(), to: z.number(), rows: z.int().nonnegative() }))
      .optional()
      .describe('A histogram of target less prediction. The end bins also hold the outer 0.1% of rows.'),
  })
  .describe(
    'A binary task has roc, precisionRecall and calibration; a multi-class task has calibration; a regression has the others.',
  )
  .meta({ id: 'Curves' });
export type Curves = z.infer<typeof curvesSchema>;

/** A short decimal that is at least `low` and under `high`. */
function decimalBetween(low: number, high: number): number {
  for (let digits = 1; digits < 17; digits++) {
    const middle = Number(((low + high) / 2).toPrecision(digits));
    if (middle > low && middle < high) return middle;
  }
  return low;
}

/** Keeps a point each time the ROC curve has travelled a fixed length, and the point before a long jump. */
function rankingCurves(labels: ArrayLike<number>, scores: Float64Array): Curves {
  const ranking = rank(labels, scores);
  const { positives, negatives } = ranking;
  if (positives === 0) return {};
  const step = 2 / CURVE_POINTS;
  const kept: [score: number, ones: number, zeros: number, nextScore?: number][] = [];
  const previous = new Float64Array(3);
  let keptAt = -Infinity;
  let previousAt = -Infinity;
  ranking.sweep((score, ones, zeros) => {
    const at = ones / positives + zeros / Math.max(negatives, 1);
    if (at - previousAt >= step && previousAt > keptAt) kept.push([previous[0], previous[1], previous[2]]);
    if (kept.length > 0) kept[kept.length - 1][3] ??= score;
    if (at - keptAt >= step || ones + zeros === scores.length) {
      kept.push([score, ones, zeros]);
      keptAt = at;
    }
    previous[0] = score;
    previous[1] = ones;
    previous[2] = zeros;
    previousAt = at;
  });
  const precisionRecall = kept.map(([threshold, ones, zeros]) => ({
    threshold,
    recall: ones / positives,
    precision: ones / (ones + zeros),
  }));
  if (negatives === 0) return { precisionRecall };
  const roc = kept.map(([threshold, ones, zeros, nextScore = 0]) => ({
    threshold,
    cutoff: nextScore < threshold ? decimalBetween(nextScore, threshold) : undefined,
    falsePositiveRate: zeros / negatives,
    truePositiveRate: ones / positives,
  }));
  return { roc: [{ threshold: null, falsePositiveRate: 0, truePositiveRate: 0 }, ...roc], precisionRecall };
}

function groupRows(
  labels: ArrayLike<number>,
  scores: Float64Array,
  groups: number,
  groupOf: (row: number) => number,
): Cell[] {
  const cells = Array.from({ length: groups }, () => ({ predicted: 0, actual: 0, rows: 0 }));
  for (let row = 0; row < scores.length; row++) {
    const cell = cells[groupOf(row)];
    cell.predicted += scores[row];
    cell.actual += labels[row];
    cell.rows++;
  }
  return cells
    .filter(({ rows }) => rows > 0)
    .map(({ predicted, actual, rows }) => ({ predicted: predicted / rows, actual: actual / rows, rows }));
}

interface Axis {
  low: number;
  width: number;
  bins: number;
}

function binOf({ low, width, bins }: Axis, value: number): number {
  return Math.min(bins - 1, Math.max(0, Math.floor((value - low) / width) || 0));
}

/** Equal bins over all but the outermost values, so that one outlier cannot flatten a plot. */
function axisOver(length: number, valueAt: (row: number) => number, bins: number): Axis {
  const size = Math.min(length, RANGE_SAMPLE);
  const sample = new Float64Array(size);
  for (let i = 0; i < size; i++) sample[i] = valueAt(Math.floor((i * length) / size));
  sortNumbers(sample);
  const skipped = Math.floor(size * TAIL);
  const low = sample[skipped];
  const width = sample[size - 1 - skipped] / bins - low / bins;
  return width > 0 ? { low, width, bins } : { low: low - 0.5, width: 1, bins: 1 };
}

function fittedLine(labels: ArrayLike<number>, scores: Float64Array): Curves {
  const meanLabel = meanOf(labels);
  const meanScore = meanOf(scores);
  let covariance = 0;
  let variance = 0;
  for (let row = 0; row < scores.length; row++) {
    covariance += (scores[row] - meanScore) * (labels[row] - meanLabel);
    variance += (scores[row] - meanScore) * (scores[row] - meanScore);
  }
  const slope = covariance / variance;
  const intercept = meanLabel - slope * meanScore;
  return Number.isFinite(intercept) ? { fittedLine: { slope, intercept } } : {};
}

function regressionCurves(labels: ArrayLike<number>, scores: Float64Array): Curves {
  const across = axisOver(scores.length, (row) => scores[row], GRID_SIDE);
  const up = axisOver(scores.length, (row) => labels[row], GRID_SIDE);
  const axis = axisOver(scores.length, (row) => labels[row] - scores[row], RESIDUAL_BINS);
  const residuals = Array.from({ length: axis.bins }, (_, bin) => ({
    from: axis.low + bin * axis.width,
    to: axis.low + (bin + 1) * axis.width,
    rows: 0,
  }));
  for (let row = 0; row < scores.length; row++) residuals[binOf(axis, labels[row] - scores[row])].rows++;
  const cellOf = (row: number) => binOf(across, scores[row]) * GRID_SIDE + binOf(up, labels[row]);
  return {
    actualAgainstPredicted: groupRows(labels, scores, GRID_SIDE ** 2, cellOf),
    ...fittedLine(labels, scores),
    residuals,
  };
}

function calibration(labels: ArrayLike<number>, scores: Float64Array): Curves {
  const axis = { low: 0, width: 1 / CALIBRATION_BINS, bins: CALIBRATION_BINS };
  return { calibration: groupRows(labels, scores, CALIBRATION_BINS, (row) => binOf(axis, scores[row])) };
}

function predictedClassCalibration(labels: ArrayLike<number>, scores: Float64Array): Curves {
  const width = scores.length / labels.length;
  const predicted = Float64Array.from(labels, (_, row) => likeliestClass(scores, row, width));
  return calibration(
    predicted.map((k, row) => Number(k === labels[row])),
    predicted.map((k, row) => scores[row * width + k]),
  );
}

const curvesOf: Record<Task, (labels: ArrayLike<number>, scores: Float64Array) => Curves> = {
  regression: regressionCurves,
  binary: (labels, scores) => ({ ...rankingCurves(labels, scores), ...calibration(labels, scores) }),
  multiclass: predictedClassCalibration,
};

/** What the evaluation plots draw: a few hundred points, whatever the number of rows. */
export function evaluationCurves(task: Task, labels: ArrayLike<number>, scores: Float64Array): Curves {
  if (scores.length === 0) return {};
  requireFiniteScores(scores, labels.length);
  return curvesOf[task](labels, scores);
}
