import { gather, shareRows, type Column, type Selection } from '../frame';
import { sortNumbers } from '../sort';

/** A window holds a tenth of the rows, or this many if that is fewer, even where the horizon is shorter. */
const MIN_WINDOW_ROWS = 2000;
const DEFAULT_SHARE = 0.1;
/** Of the rows: the most that one window holds, and that several do. */
const MAX_SHARE = 1 / 3;
const MAX_TOTAL_SHARE = 0.5;
const MAX_WINDOWS = 4;
/** The rows before the windows, as encodings divide them. */
const EARLIER_BLOCKS = 8;

export interface Timeline {
  times: Column;
  horizon?: number;
}

/** The times at which stretches of these shares of the rows begin, from the latest back. Equal times stay together. */
export function edgesFromEnd(sorted: Float64Array, shares: number[]): number[] {
  const second = sorted.find((time) => time > sorted[0]);
  const edges: number[] = [];
  let end = sorted.length;
  for (const share of shares) {
    if (second === undefined || sorted[end - 1] < second) break;
    const edge = Math.max(second, sorted[Math.max(0, end - Math.max(1, Math.round(share * sorted.length)))]);
    edges.push(edge);
    while (sorted[end - 1] >= edge) end--;
  }
  return edges;
}

function windowShare(sorted: Float64Array, horizon: number | undefined): number {
  if (horizon === undefined) return DEFAULT_SHARE;
  const start = sorted[sorted.length - 1] - horizon;
  const share = 1 - sorted.findIndex((time) => time > start) / sorted.length;
  return Math.min(MAX_SHARE, Math.max(share, Math.min(DEFAULT_SHARE, MIN_WINDOW_ROWS / sorted.length)));
}

function windowShares(sorted: Float64Array, horizon: number | undefined, count?: number): number[] {
  const share = windowShare(sorted, horizon);
  const length = count ?? Math.min(MAX_WINDOWS, Math.floor(MAX_TOTAL_SHARE / share));
  return new Array<number>(length).fill(Math.min(share, 1 / (length + 1)));
}

const sortedTimes = (times: Column, rows: Selection): Float64Array => sortNumbers(gather(times, rows));

/** Where validation windows begin, the latest first. Each is as long as the horizon, as far as the rows allow. */
export function windowEdges({ times, horizon }: Timeline, rows: Selection, count?: number): number[] {
  const sorted = sortedTimes(times, rows);
  return edgesFromEnd(sorted, windowShares(sorted, horizon, count));
}

/** Where the latest `share` of the rows begins. Undefined if they all have one time. */
export const latestEdge = (times: Column, rows: Selection, share: number): number | undefined =>
  edgesFromEnd(sortedTimes(times, rows), [share]).at(0);

/** Holds the rows from one time up to another, and fits those before. */
export function holdBetween(
  times: Column,
  rows: Selection,
  from = Infinity,
  to = Infinity,
): { fit: Selection; held: Selection } {
  return {
    fit: shareRows(rows.filter((row) => times[row] < from)),
    held: shareRows(rows.filter((row) => times[row] >= from && times[row] < to)),
  };
}

/** Each row's block, the earliest being 0. The last blocks are the validation windows. */
export function timeBlocks(
  { times, horizon }: Timeline,
  rows: Selection,
): { folds: Uint8Array; foldCount: number } {
  const sorted = sortedTimes(times, rows);
  const windows = windowShares(sorted, horizon);
  const rest = (1 - windows.length * windows[0]) / EARLIER_BLOCKS;
  const edges = edgesFromEnd(sorted, [...windows, ...new Array<number>(EARLIER_BLOCKS - 1).fill(rest)]);
  const folds = Uint8Array.from(rows, (row) =>
    edges.reduce((block, edge) => block + Number(times[row] >= edge), 0),
  );
  return { folds, foldCount: edges.length + 1 };
}
