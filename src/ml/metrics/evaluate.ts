import { Unprocessable } from '../../common/errors';
import type { Task } from '../frame';
import { lossFor } from '../losses';
import { quantileOf } from '../statistics';
import type { LossSpec } from '../task';
import { metricNamesOf, type Confusion, type MetricName, type Metrics } from './metrics';
import { rank, rankingAreas } from './ranking';
import { confusionErrors, multiclassErrors, surprise } from './multiclass';

const DEFAULT_THRESHOLD = 0.5;

/** The mean, exact when every value is the same. */
export function meanOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i] - values[0];
  return values[0] + sum / values.length;
}

function regressionErrors(labels: ArrayLike<number>, scores: Float64Array) {
  const mean = meanOf(labels);
  let squared = 0;
  let absolute = 0;
  let spread = 0;
  for (let row = 0; row < scores.length; row++) {
    const residual = labels[row] - scores[row];
    squared += residual * residual;
    absolute += Math.abs(residual);
    spread += (labels[row] - mean) * (labels[row] - mean);
  }
  return {
    rmse: Math.sqrt(squared / scores.length),
    mae: absolute / scores.length,
    r2: 1 - squared / spread,
  };
}

/** As scikit-learn's `mean_tweedie_deviance` and `d2_tweedie_score`, or their kin for the absolute error. */
function devianceErrors(spec: LossSpec, labels: ArrayLike<number>, scores: Float64Array) {
  const loss = lossFor(spec);
  const { leafQuantile, domain } = loss;
  const constant = Float64Array.of(
    leafQuantile ? quantileOf(Float64Array.from(labels), leafQuantile) : meanOf(labels),
  );
  let [own, plain] = [0, 0];
  for (let row = 0; row < scores.length; row++) {
    own += domain && !domain.holds(labels[row]) ? NaN : loss.ofRow(labels[row], scores, row);
    plain += loss.ofRow(labels[row], constant, 0);
  }
  return { deviance: own / scores.length, devianceExplained: 1 - own / plain };
}

function logLoss(labels: ArrayLike<number>, scores: Float64Array): number {
  let sum = 0;
  for (let row = 0; row < scores.length; row++) {
    sum += surprise(labels[row] === 1 ? scores[row] : 1 - scores[row]);
  }
  return sum / scores.length;
}

function brierScore(labels: ArrayLike<number>, scores: Float64Array): number {
  const width = scores.length / labels.length;
  let sum = 0;
  for (let row = 0; row < labels.length; row++)
    for (let k = 0; k < width; k++)
      sum += (scores[row * width + k] - (width === 1 ? labels[row] : Number(labels[row] === k))) ** 2;
  return sum / labels.length;
}

function classErrors(labels: ArrayLike<number>, scores: Float64Array, threshold: number) {
  const cells = new Float64Array(4);
  for (let row = 0; row < scores.length; row++) cells[(labels[row] << 1) | Number(scores[row] > threshold)]++;
  const [trueNegatives, falsePositives, falseNegatives, truePositives] = cells;
  const confusion: Confusion = { truePositives, falsePositives, trueNegatives, falseNegatives };
  const wrong = falsePositives + falseNegatives;
  const { weightedF1, errorRate, accuracy } = confusionErrors([
    [trueNegatives, falsePositives],
    [falseNegatives, truePositives],
  ]);
  return {
    precision: truePositives / (truePositives + falsePositives),
    recall: truePositives / (truePositives + falseNegatives),
    f1: (2 * truePositives) / (2 * truePositives + wrong),
    weightedF1: weightedF1 || 0,
    errorRate,
    accuracy,
    threshold,
    confusion,
  };
}

function whyUndefined(name: MetricName, metrics: Metrics, labels: ArrayLike<number>): string {
  if (metrics.rows === 0) return 'There are no rows.';
  if (name === 'auc') return `Every row is of class ${labels[0]}, and the ROC curve needs both classes.`;
  if (name === 'aucPr' || name === 'recall') return 'No row is of class 1.';
  if (name === 'precision') return 'No row is predicted as class 1.';
  if (name === 'f1') return 'No row is of class 1 or predicted as class 1.';
  if (name.startsWith('deviance') && !Number.isFinite(metrics.deviance))
    return 'A target is outside the range of the loss, or is above 0 where 0 is predicted.';
  if ((name === 'r2' || name === 'devianceExplained') && Number.isFinite(metrics.rmse))
    return 'The target has the same value in every row.';
  return 'The errors are too large for a 64-bit number.';
}

export function requireFiniteScores(scores: Float64Array, rows = scores.length): void {
  for (let i = 0; i < scores.length; i++) {
    if (Number.isFinite(scores[i])) continue;
    throw new Unprocessable(
      `The prediction for row ${Math.floor((i * rows) / scores.length)} is ${scores[i]}, so it cannot be evaluated. Look for a huge value in that row.`,
    );
  }
}

type Evaluator = (
  labels: ArrayLike<number>,
  scores: Float64Array,
  threshold: number,
) => Omit<Metrics, 'rows'>;

const evaluators: Record<Task, Evaluator> = {
  regression: regressionErrors,
  binary: (labels, scores, threshold) => ({
    ...rankingAreas(rank(labels, scores)),
    logLoss: logLoss(labels, scores),
    brier: brierScore(labels, scores),
    ...classErrors(labels, scores, threshold),
  }),
  multiclass: (labels, scores) => ({
    ...multiclassErrors(labels, scores),
    brier: brierScore(labels, scores),
  }),
};

/** Every metric of the task. `scores` are values, probabilities of class 1, or probabilities laid out [row][class]. */
export function evaluate(
  task: Task,
  labels: ArrayLike<number>,
  scores: Float64Array,
  { threshold = DEFAULT_THRESHOLD, loss }: { threshold?: number; loss?: LossSpec } = {},
): Metrics {
  requireFiniteScores(scores, labels.length);
  const metrics: Metrics = {
    rows: labels.length,
    ...evaluators[task](labels, scores, threshold),
    ...(loss && devianceErrors(loss, labels, scores)),
  };
  for (const name of metricNamesOf(task, loss)) {
    if (Number.isFinite(metrics[name])) continue;
    (metrics.undefinedReasons ??= {})[name] = whyUndefined(name, metrics, labels);
    metrics[name] = null;
  }
  return metrics;
}

/** One metric, without the work of the others. Not finite where the rows do not define it. */
export function measure(
  metric: MetricName,
  labels: ArrayLike<number>,
  scores: Float64Array,
  threshold = DEFAULT_THRESHOLD,
  loss?: LossSpec,
): number {
  if (metric === 'brier') return brierScore(labels, scores);
  if (scores.length > labels.length) return multiclassErrors(labels, scores)[metric] ?? NaN;
  switch (metric) {
    case 'macroF1':
      return NaN;
    case 'rmse':
    case 'mae':
    case 'r2':
      return regressionErrors(labels, scores)[metric];
    case 'deviance':
    case 'devianceExplained':
      return loss ? devianceErrors(loss, labels, scores)[metric] : NaN;
    case 'auc':
    case 'aucPr':
      return rankingAreas(rank(labels, scores))[metric];
    case 'logLoss':
      return logLoss(labels, scores);
    default:
      return classErrors(labels, scores, threshold)[metric];
  }
}

/** One metric, or an error that says why the rows do not define it. */
export function requireMetric(
  task: Task,
  metric: MetricName,
  labels: ArrayLike<number>,
  scores: Float64Array,
  threshold?: number,
  loss?: LossSpec,
): number {
  requireFiniteScores(scores, labels.length);
  const value = measure(metric, labels, scores, threshold, loss);
  if (Number.isFinite(value)) return value;
  const reason =
    evaluate(task, labels, scores, { threshold, loss }).undefinedReasons?.[metric] ?? `The task is ${task}.`;
  throw new Unprocessable(`The metric ${metric} is undefined on these rows. ${reason}`);
}
