import type { Schemas } from 'tipjar/client';

/** The counts on the test rows of a version that has this threshold. */
export type Cut = Schemas['Confusion'] & { threshold: number };

/**
 * A point of the ROC curve counts the rows at or above its score, and a version those above its threshold. So each cut
 * lies under its point: at the point's `cutoff` or, in the curves of an earlier release, at the very next number down.
 */
export function cutsOf(own: Cut, { roc = [] }: Schemas['Curves']): Cut[] {
  const positives = own.truePositives + own.falseNegatives;
  const negatives = own.falsePositives + own.trueNegatives;
  const cuts = roc.flatMap(({ threshold: score, cutoff, truePositiveRate, falsePositiveRate }) => {
    if (!score) return [];
    const truePositives = Math.round(truePositiveRate * positives);
    const falsePositives = Math.round(falsePositiveRate * negatives);
    return {
      threshold: cutoff ?? numberBelow(score),
      truePositives,
      falsePositives,
      falseNegatives: positives - truePositives,
      trueNegatives: negatives - falsePositives,
    };
  });
  return [...cuts.filter(({ threshold }) => threshold !== own.threshold), own].sort(
    (a, b) => a.threshold - b.threshold,
  );
}

function numberBelow(positive: number): number {
  const number = Float64Array.of(positive);
  new BigUint64Array(number.buffer)[0]--;
  return number[0];
}
