import type { Column, Frame, Selection } from '../../frame';
import { uniformAt } from '../../random';
import { sortNumbers } from '../../sort';

/** Values take the bins after this one: a number's in ascending order, a category's one for each level. */
export const MISSING_BIN = 0;
/** Bins are 16 bits wide at most. Later levels count as missing. */
export const MAX_LEVELS = 2 ** 16 - 1;

const RECENT_SLOTS = 4096;
const UNSEEN_PER_BIN = 4;
const COUNTED_VALUES = 256;

export interface FeatureBins {
  /** With the missing bin. */
  count: number;
  /** A number is in bin `b` or below when `x <= edges[b - 1]`. Null for a category. */
  edges: Float64Array | null;
  /** False only where it is known that no training row is in the missing bin. */
  mayMiss: boolean;
}

/** Distinct values, ascending, and how often each comes. */
interface Tally {
  values: Float64Array;
  counts: Uint32Array;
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

/** One row from each of some equal stretches of them, so that sorted or periodic data is covered too. */
function sampleOf(rows: Selection, maxBins: number): Selection {
  const size = Math.min(rows.length, Math.max(2 ** 16, 32 * maxBins, rows.length >>> 5), 2 ** 20);
  if (size === rows.length) return rows;
  const sample = new Uint32Array(size);
  const stretch = rows.length / size;
  for (let i = 0; i < size; i++)
    sample[i] = rows[Math.floor(i * stretch) + Math.floor(uniformAt(0, i) * stretch)];
  return sample;
}

function sortedValues(column: Column, rows: Selection): Float64Array {
  const values = new Float64Array(rows.length);
  let present = 0;
  for (let i = 0; i < rows.length; i++) {
    const x = column[rows[i]];
    if (!Number.isNaN(x)) values[present++] = x;
  }
  return sortNumbers(values.subarray(0, present));
}

/** Flags, counts and codes need no sorting. Undefined as soon as a value is not a small whole number. */
function tallySmallIntegers(column: Column, rows: Selection): Tally | undefined {
  const counts = new Uint32Array(COUNTED_VALUES);
  for (let i = 0; i < rows.length; i++) {
    const x = column[rows[i]];
    const code = x & (COUNTED_VALUES - 1);
    if (code === x) counts[code]++;
    else if (!Number.isNaN(x)) return undefined;
  }
  const values: number[] = [];
  for (let value = 0; value < COUNTED_VALUES; value++)
    if (counts[value] > 0) counts[values.push(value) - 1] = counts[value];
  return { values: Float64Array.from(values), counts: counts.subarray(0, values.length) };
}

function tallySorted(sorted: Float64Array): Tally {
  const counts = new Uint32Array(sorted.length);
  let last = -1;
  for (let i = 0; i < sorted.length; i++) {
    if (i === 0 || sorted[i] !== sorted[last]) sorted[++last] = sorted[i];
    counts[last]++;
  }
  return { values: sorted.subarray(0, last + 1), counts: counts.subarray(0, last + 1) };
}

/**
 * Bins of about equal population. A frequent value fills a bin alone, and the bins that it saves go to the others.
 */
function chooseEdges({ values, counts }: Tally, maxBins: number): Float64Array {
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
function fairShare(counts: Uint32Array, bins: number): number {
  if (counts.length <= bins) return 1;
  let rest = 0;
  const repeated: number[] = [];
  for (let i = 0; i < counts.length; i++) {
    rest += counts[i];
    if (counts[i] > 1) repeated.push(counts[i]);
  }
  let alone = 0;
  for (const count of Uint32Array.from(repeated).sort().reverse()) {
    if (count <= rest / (bins - alone)) break;
    rest -= count;
    alone++;
  }
  return rest / (bins - alone);
}

/** The values of a column that are not among `known`, each once and at most `limit` of them, and whether any is missing. */
function findUnseen(
  column: Column,
  rows: Selection,
  known: Float64Array,
  limit: number,
): { unseen: number[]; mayMiss: boolean } {
  const seen = new Set(known);
  // Most rows repeat a recent value, which this small table finds without hashing a float.
  const recent = new Float64Array(RECENT_SLOTS).fill(NaN);
  const unseen: number[] = [];
  let mayMiss = false;
  for (let i = 0; i < rows.length; i++) {
    const x = column[rows[i]];
    const slot = (x * 2654.435761) & (RECENT_SLOTS - 1);
    if (recent[slot] === x) continue;
    recent[slot] = x;
    if (Number.isNaN(x)) mayMiss = true;
    else if (seen.size < seen.add(x).size && unseen.push(x) === limit) return { unseen, mayMiss: true };
  }
  return { unseen, mayMiss };
}

function sumOf(counts: Uint32Array): number {
  let sum = 0;
  for (let i = 0; i < counts.length; i++) sum += counts[i];
  return sum;
}

function numberBins(column: Column, rows: Selection, sample: Selection, maxBins: number): FeatureBins {
  let distinct = tallySmallIntegers(column, sample) ?? tallySorted(sortedValues(column, sample));
  let mayMiss = sumOf(distinct.counts) < rows.length;
  // While there are bins to spare, a value too rare to be in the sample still gets its own.
  if (sample.length < rows.length && distinct.values.length < maxBins) {
    const found = findUnseen(column, rows, distinct.values, UNSEEN_PER_BIN * maxBins);
    const counts = new Map(Array.from(distinct.values, (value, i) => [value, distinct.counts[i]]));
    const values = Float64Array.from([...distinct.values, ...found.unseen]).sort();
    distinct = { values, counts: Uint32Array.from(values, (value) => counts.get(value) ?? 1) };
    mayMiss = found.mayMiss;
  }
  const edges = chooseEdges(distinct, maxBins);
  return { count: edges.length + 2, edges, mayMiss };
}

function categoryBins(column: Column, rows: Selection, levels: number): FeatureBins {
  const count = 1 + Math.min(levels, MAX_LEVELS);
  // Knowing only saves room where there are few levels.
  let mayMiss = levels > 16 || rows.length === 0;
  for (let i = 0; !mayMiss && i < rows.length; i++) mayMiss = !(column[rows[i]] < levels);
  return { count, edges: null, mayMiss };
}

export function chooseBins({ features, columns }: Frame, rows: Selection, maxBins: number): FeatureBins[] {
  const sample = sampleOf(rows, maxBins);
  return features.map((feature, i) =>
    feature.kind === 'category'
      ? categoryBins(columns[i], rows, feature.levels.length)
      : numberBins(columns[i], rows, sample, maxBins),
  );
}
