import { gatherScores, type Task } from '../frame';
import { deriveSeed, uniformAt } from '../random';
import type { LossSpec } from '../task';
import { measure, requireMetric } from './evaluate';
import type { MetricName } from './metrics';
import { rankingAreas } from './ranking';

/** One random word a row serves 32 replicates, a bit each. */
const WORDS = 5;
const MAX_ROWS = 200_000;
const NORMAL_QUANTILE_975 = 1.959964;

/** One model's scores, and the probability above which it predicts class 1. */
interface Predicted {
  scores: Float64Array;
  threshold?: number;
  /** Whose deviance is measured. */
  loss?: LossSpec;
}

/** The metric of the rows whose word has `bit` set. */
type Replicate = (words: Uint32Array, bit: number) => number;

/** `scores` are sorted, highest first, so no replicate has to sort. */
function areaReplicate(metric: 'auc' | 'aucPr', labels: Float64Array, scores: Float64Array): Replicate {
  const classes = Uint8Array.from(labels);
  return (words, bit) => {
    let positives = 0;
    let kept = 0;
    for (let i = 0; i < words.length; i++) {
      kept += (words[i] >>> bit) & 1;
      positives += (words[i] >>> bit) & classes[i];
    }
    return rankingAreas({
      positives,
      negatives: kept - positives,
      sweep(visit) {
        for (let i = 0, ones = 0, all = 0; i < words.length; i++) {
          all += (words[i] >>> bit) & 1;
          ones += (words[i] >>> bit) & classes[i];
          if (all > 0 && (i + 1 === words.length || scores[i + 1] < scores[i]))
            visit(scores[i], ones, all - ones);
        }
      },
    })[metric];
  };
}

function plainReplicate(
  metric: MetricName,
  labels: Float64Array,
  scores: Float64Array,
  { threshold, loss }: Predicted,
): Replicate {
  const keptLabels = new Float64Array(labels.length);
  const keptScores = new Float64Array(scores.length);
  const width = scores.length / labels.length;
  return (words, bit) => {
    let kept = 0;
    for (let i = 0; i < words.length; i++) {
      keptLabels[kept] = labels[i];
      for (let k = 0; k < width; k++) keptScores[kept * width + k] = scores[i * width + k];
      kept += (words[i] >>> bit) & 1;
    }
    return measure(
      metric,
      keptLabels.subarray(0, kept),
      keptScores.subarray(0, kept * width),
      threshold,
      loss,
    );
  };
}

/** The metric in each replicate. Which replicates keep a row follows from its number, so two models are paired. */
function replicates(
  metric: MetricName,
  labels: ArrayLike<number>,
  predicted: Predicted,
  sample: Uint32Array,
  seed: number,
): number[] {
  const { scores } = predicted;
  const ranks = metric === 'auc' || metric === 'aucPr';
  const rows = ranks ? sample.toSorted((a, b) => scores[b] - scores[a]) : sample;
  const ownLabels = new Float64Array(rows.length).map((_, i) => labels[rows[i]]);
  const ownScores = gatherScores(scores, scores.length / labels.length, rows);
  const replicate = ranks
    ? areaReplicate(metric, ownLabels, ownScores)
    : plainReplicate(metric, ownLabels, ownScores, predicted);
  return Array.from({ length: WORDS }, (_, word) => deriveSeed(seed, -1 - word)).flatMap((stream) => {
    const words = rows.map((row) => deriveSeed(stream, row));
    return Array.from({ length: 32 }, (_, bit) => replicate(words, bit));
  });
}

export function standardDeviation(values: readonly number[]): number {
  if (values.length < 2) return 0;
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (values.length - 1));
}

/**
 * The metric of `candidate` less that of `reference` on the same rows, with a 95% interval from the standard
 * error of a paired double-or-nothing bootstrap: each replicate keeps each row on the toss of a coin, which varies
 * as drawing with replacement does and reads the rows in order. Past 200,000 rows the error is a sample's, scaled.
 */
export function bootstrapDifference(
  task: Task,
  metric: MetricName,
  labels: ArrayLike<number>,
  candidate: Predicted,
  reference: Predicted,
  seed: number,
): { difference: number; low: number; high: number } {
  const metricOf = ({ scores, threshold, loss }: Predicted): number =>
    requireMetric(task, metric, labels, scores, threshold, loss);
  const difference = metricOf(candidate) - metricOf(reference);
  const size = Math.min(labels.length, MAX_ROWS);
  const stride = labels.length / size;
  const sample = new Uint32Array(size).map((_, i) => Math.floor((i + uniformAt(seed, i)) * stride));
  const [ours, theirs] = [candidate, reference].map((side) => replicates(metric, labels, side, sample, seed));
  const differences = ours.map((value, i) => value - theirs[i]).filter(Number.isFinite);
  const margin = (NORMAL_QUANTILE_975 * standardDeviation(differences)) / Math.sqrt(stride);
  return { difference, low: difference - margin, high: difference + margin };
}
