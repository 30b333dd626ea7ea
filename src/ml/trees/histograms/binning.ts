import type { Column, Frame, Selection } from '../../frame';
import { uniformAt } from '../../random';
import { sortNumbers } from '../../sort';

/** Values take the bins after this one: a number's in ascending order, a category's one for each level. */
export const MISSING_BIN = 0;
/** Bins are 16 bits wide at most. Later levels count as missing. */
export const MAX_LEVELS = 2 ** 16 - 1;

export interface FeatureBins {
  /** With the missing bin. */
  count: number;
  /** A number is in bin `b` or below when `x <= edges[b - 1]`. Null for a category. */
  edges: Float64Array | null;
}

/** A threshold that parts `low` from `high`, even if they are adjacent floats or their sum overflows. */
export function midway(low: number, high: number): number {
  const middle = low / 2 + high / 2;
  return middle >= low && middle < high ? middle + 0 : low;
}

/** How many of the ascending `edges` are below `x`. It has no branch that depends on `x`. */
export function rankAmong(edges: Float64Array, x: number): number {
  let rank = 0;
  for (let size = edges.length; size > 0; size >>= 1) {
    const half = (size + 1) >> 1;
    rank += half & -Number(edges[rank + half - 1] < x);
  }
  return rank;
}

export function binOf({ count, edges }: FeatureBins, x: number): number {
  if (Number.isNaN(x)) return MISSING_BIN;
  if (edges) return 1 + rankAmong(edges, x);
  return x + 1 < count ? x + 1 : MISSING_BIN;
}

/** One value from each of `size` equal stretches of the rows, so that sorted or periodic data is covered too. */
function sortedSample(column: Column, rows: Selection, size: number): Float64Array {
  const sample = new Float64Array(size);
  const stretch = rows.length / size;
  let present = 0;
  for (let i = 0; i < size; i++) {
    const x = column[rows[Math.floor(i * stretch) + Math.floor(uniformAt(0, i) * stretch)]];
    if (!Number.isNaN(x)) sample[present++] = x;
  }
  return sortNumbers(sample.subarray(0, present));
}

/**
 * Bins of about equal population. A frequent value fills a bin alone, and the bins that it saves go to the others.
 */
function chooseEdges(sorted: Float64Array, maxBins: number): Float64Array {
  const values: number[] = [];
  const counts: number[] = [];
  for (let i = 0; i < sorted.length; i++) {
    if (i > 0 && sorted[i] === sorted[i - 1]) counts[counts.length - 1]++;
    else {
      values.push(sorted[i]);
      counts.push(1);
    }
  }
  const share = fairShare(counts, maxBins);
  const edges: number[] = [];
  let filled = 0;
  for (let i = 0; i + 1 < values.length && edges.length + 1 < maxBins; i++) {
    filled += Math.min(counts[i], share);
    const due = (edges.length + 1) * share;
    if (filled + Math.min(counts[i + 1], share) / 2 > due) edges.push(midway(values[i], values[i + 1]));
  }
  return Float64Array.from(edges);
}

/** The population `share` at which the counts, each capped at it, fill exactly `bins` bins. */
function fairShare(counts: number[], bins: number): number {
  if (counts.length <= bins) return 1;
  const ascending = Uint32Array.from(counts).sort();
  let rest = counts.reduce((sum, count) => sum + count, 0);
  let alone = 0;
  while (ascending[counts.length - 1 - alone] > rest / (bins - alone)) {
    rest -= ascending[counts.length - 1 - alone++];
  }
  return rest / (bins - alone);
}

export function chooseBins(frame: Frame, rows: Selection, maxBins: number): FeatureBins[] {
  const wanted = Math.min(Math.max(2 ** 16, 32 * maxBins, rows.length >>> 5), 2 ** 20);
  return frame.features.map((feature, i) => {
    if (feature.kind === 'category') {
      return { count: 1 + Math.min(feature.levels.length, MAX_LEVELS), edges: null };
    }
    const edges = chooseEdges(sortedSample(frame.columns[i], rows, Math.min(wanted, rows.length)), maxBins);
    return { count: edges.length + 2, edges };
  });
}
