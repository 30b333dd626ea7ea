import { MISSING_BIN, type FeatureBins } from './binning';
import type { BestCut, Totals } from './split-scorer';

/** Which of a feature's bins go left. */
export interface Rule {
  feature: number;
  missingLeft: boolean;
  /** A number's last bin on the left. */
  lastBin: number;
  /** A category's levels on the left, ascending. A level's bin is one more. */
  levels: number[] | null;
}

export interface ChosenSplit extends Rule {
  threshold: number;
  children: [Totals, Totals];
}

/** For each bin, 0 for left or 1 for right. */
export function sidesOf({ missingLeft, lastBin, levels }: Rule, { count }: FeatureBins): Uint8Array {
  const sides = new Uint8Array(count).fill(1);
  if (levels) for (const level of levels) sides[level + 1] = 0;
  else sides.fill(0, 0, lastBin + 1)[MISSING_BIN] = missingLeft ? 0 : 1;
  return sides;
}

/** Settles what a cut leaves open: the bins with no rows in this node. */
export function toSplit(
  { feature, left, cut }: BestCut,
  totals: Totals,
  { count, edges }: FeatureBins,
): ChosenSplit {
  const right = {
    residual: totals.residual - left.residual,
    hessian: totals.hessian - left.hessian,
    size: totals.size - left.size,
  };
  if ('lastBin' in cut) {
    const lastBin = cut.nextBin ? (cut.lastBin + cut.nextBin - 1) >> 1 : count - 1;
    // Where the node has no missing value to learn from, one follows the majority.
    const missingLeft = cut.missingSize > 0 ? cut.withMissing : left.size >= right.size;
    const threshold = edges?.at(lastBin - 1) ?? Number.MAX_VALUE;
    return { feature, missingLeft, lastBin, levels: null, threshold, children: [left, right] };
  }
  // Missing values and unlisted levels always go right, which keeps the lists of levels short.
  const swap = left.size > right.size && cut.listedSize === totals.size;
  const levels = ascendingLevels(
    swap ? cut.order.subarray(cut.count) : cut.order.subarray(0, cut.count),
    count,
  );
  return {
    feature,
    missingLeft: false,
    lastBin: 0,
    levels,
    threshold: 0,
    children: swap ? [right, left] : [left, right],
  };
}

/** Sorted by marking them in a set of bits, which costs less than comparing them. */
function ascendingLevels(bins: Uint16Array, count: number): number[] {
  const marks = new Int32Array((count + 31) >> 5);
  for (let i = 0; i < bins.length; i++) marks[bins[i] >> 5] |= 1 << bins[i];
  const levels: number[] = [];
  for (let word = 0; word < marks.length; word++)
    for (let bits = marks[word]; bits !== 0; bits &= bits - 1)
      levels.push(32 * word + 30 - Math.clz32(bits & -bits));
  return levels;
}
