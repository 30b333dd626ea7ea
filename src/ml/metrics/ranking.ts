import { sortNumbers } from '../sort';

/** Rows grouped by score. Rows that tie are one group, so their order never matters. */
export interface Ranking {
  positives: number;
  negatives: number;
  /** Visits each distinct score from the highest down, with the rows of each class at or above it. */
  sweep(visit: (score: number, truePositives: number, falsePositives: number) => void): void;
}

/** Sorts each class's scores apart, which needs no index: 8 bytes a row. */
export function rank(labels: ArrayLike<number>, scores: Float64Array): Ranking {
  const sorted = new Float64Array(scores.length);
  let positives = 0;
  for (let row = 0, end = scores.length; row < scores.length; row++) {
    sorted[labels[row] === 1 ? positives++ : --end] = scores[row];
  }
  const ones = sortNumbers(sorted.subarray(0, positives));
  const zeros = sortNumbers(sorted.subarray(positives));
  return {
    positives,
    negatives: zeros.length,
    sweep(visit) {
      let one = ones.length;
      let zero = zeros.length;
      while (one > 0 || zero > 0) {
        const score = Math.max(one > 0 ? ones[one - 1] : -Infinity, zero > 0 ? zeros[zero - 1] : -Infinity);
        while (one > 0 && !(ones[one - 1] < score)) one--;
        while (zero > 0 && !(zeros[zero - 1] < score)) zero--;
        visit(score, ones.length - one, zeros.length - zero);
      }
    },
  };
}

/** The areas under the ROC and precision-recall curves. NaN where a class that they need is absent. */
export function rankingAreas(ranking: Ranking): { auc: number; aucPr: number } {
  let orderedPairs = 0;
  let precisions = 0;
  let lastTrue = 0;
  let lastFalse = 0;
  ranking.sweep((_score, truePositives, falsePositives) => {
    orderedPairs += ((falsePositives - lastFalse) * (truePositives + lastTrue)) / 2;
    precisions += ((truePositives - lastTrue) * truePositives) / (truePositives + falsePositives);
    lastTrue = truePositives;
    lastFalse = falsePositives;
  });
  return {
    auc: orderedPairs / (ranking.positives * ranking.negatives),
    aucPr: precisions / ranking.positives,
  };
}
