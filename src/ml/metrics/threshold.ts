import { rank } from './ranking';

export const thresholdMetrics = ['f1', 'accuracy', 'balancedAccuracy'] as const;
export type ThresholdMetric = (typeof thresholdMetrics)[number];

/** Each takes the true and false positives, and the rows of class 1 and of class 0. */
const measures: Record<
  ThresholdMetric,
  (hits: number, alarms: number, ones: number, zeros: number) => number
> = {
  f1: (hits, alarms, ones) => (2 * hits) / (hits + alarms + ones),
  accuracy: (hits, alarms, ones, zeros) => (hits + zeros - alarms) / (ones + zeros),
  balancedAccuracy: (hits, alarms, ones, zeros) => (hits / ones + 1 - alarms / zeros) / 2,
};

/** The threshold with the highest metric on these rows. It lies midway between two of their probabilities. */
export function chooseThreshold(
  metric: ThresholdMetric,
  labels: ArrayLike<number>,
  scores: Float64Array,
): number {
  const ranking = rank(labels, scores);
  const measure = (hits: number, alarms: number) =>
    measures[metric](hits, alarms, ranking.positives, ranking.negatives);
  let best = { value: -Infinity, threshold: 0.5 };
  let above = { score: 1, value: measure(0, 0) };
  const considerDownTo = (score: number): void => {
    if (above.value > best.value) best = { value: above.value, threshold: (above.score + score) / 2 };
  };
  ranking.sweep((score, hits, alarms) => {
    considerDownTo(score);
    above = { score, value: measure(hits, alarms) };
  });
  considerDownTo(0);
  return best.threshold;
}
