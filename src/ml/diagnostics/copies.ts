import type { Column } from '../frame';
import { mix } from '../random';
import { wordsOf } from '../sort';

/** Rows count as copies where they agree this many times more often than independent columns would. */
const BEYOND_CHANCE = 20;
/** With fewer different rows, the table is a tally of a few cases. */
const MIN_DISTINCT_ROWS = 30;

export interface Copies {
  /** For each row, the first row that has the same values. */
  firsts: Uint32Array;
  /** The rows that repeat an earlier one. */
  count: number;
}

function addToHashes(values: Float64Array, low: Int32Array, high: Int32Array): void {
  // Every NaN stands as one number, since their bits may differ. Adding 0 makes -0 into 0.
  for (let row = 0; row < values.length; row++)
    values[row] = Number.isNaN(values[row]) ? Infinity : values[row] + 0;
  const words = wordsOf(values);
  for (let row = 0; row < values.length; row++) {
    const first = words[2 * row];
    const second = words[2 * row + 1];
    low[row] = mix(mix(low[row] ^ first) ^ second);
    high[row] = mix((mix((high[row] + second) | 0) + ~first) | 0);
  }
}

/** Each row's first equal, by a 64-bit hash of the columns in a table with open addressing. */
export function firstEqualRows(columns: readonly Column[]): Uint32Array {
  const { length } = columns[0];
  const [low, high] = [new Int32Array(length), new Int32Array(length)];
  const values = new Float64Array(length);
  for (const column of columns) {
    values.set(column);
    addToHashes(values, low, high);
  }
  const mask = 2 ** Math.ceil(Math.log2(2 * length)) - 1;
  const slots = new Int32Array(mask + 1).fill(-1);
  const firsts = new Uint32Array(new SharedArrayBuffer(4 * length));
  for (let row = 0; row < length; row++) {
    let slot = low[row] & mask;
    while (slots[slot] >= 0 && (low[slots[slot]] !== low[row] || high[slots[slot]] !== high[row]))
      slot = (slot + 1) & mask;
    if (slots[slot] < 0) slots[slot] = row;
    firsts[row] = slots[slot];
  }
  return firsts;
}

/** The chance that two rows, drawn with replacement, are equal. */
function chanceOfEquals(firsts: Uint32Array): number {
  const sizes = new Float64Array(firsts.length);
  for (const first of firsts) sizes[first]++;
  return sizes.reduce((sum, size) => sum + size * size, 0) / firsts.length ** 2;
}

/**
 * Rows that repeat others in every column and in their label, if they are at least `minShare` of all. A few columns
 * of a few values each make equal rows by chance, and those are no copies: new rows will be like them too.
 */
export function findCopies(columns: readonly Column[], labels: Column, minShare: number): Copies | undefined {
  const firsts = firstEqualRows([...columns, labels]);
  const { length } = firsts;
  let count = 0;
  for (let row = 0; row < length; row++) if (firsts[row] !== row) count++;
  if (count === 0 || count < minShare * length || length - count < MIN_DISTINCT_ROWS) return undefined;
  const observed = chanceOfEquals(firsts) - 1 / length;
  let expected = 1;
  for (const column of columns) {
    expected *= chanceOfEquals(firstEqualRows([column]));
    if (observed > BEYOND_CHANCE * expected) return { firsts, count };
  }
  return undefined;
}
