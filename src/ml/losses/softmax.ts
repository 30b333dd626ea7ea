import { classShares } from '../frame';
import { logistic, LOGISTIC_UNITS, surpriseOf } from './logistic';
import type { Loss } from './loss';

export const meanVariance = (shares: readonly number[]): number =>
  shares.reduce((sum, share) => sum + share * (1 - share), 0) / shares.length;

/**
 * Trees take one class at a time: the label is then 1 for that class, and the score its probability. The shards
 * measure the loss as they keep the probabilities, and a linear model has `MultinomialObjective`.
 */
export const softmax: Loss = {
  ...logistic,
  link: 'softmax',
  ofRow: (label, scores, at) => surpriseOf(scores[at + label]),
  baseline(examples, rows) {
    const shares = classShares(examples, rows);
    return {
      ...LOGISTIC_UNITS,
      intercepts: shares.map(Math.log),
      classShares: shares,
      meanHessian: meanVariance(shares),
    };
  },
  kernel: 'softmax',
  gradients: (label, probability) => [label - probability, probability * (1 - probability)],
  scaledLoss: () => 0,
};
