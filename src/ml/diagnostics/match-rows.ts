import type { Column, Selection } from '../frame';
import { mix } from '../random';

/** Values that this many rows share say nothing of which row is which, and no model can have learnt one of them by heart. */
const MAX_COPIES = 50;

interface TableColumn {
  values: Column;
  levels?: string[];
}

function hashText(text: string): number {
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = mix(hash + text.charCodeAt(i)) ^ i;
  return hash;
}

/** 52 bits for each row. A category goes by its level, since codes differ between tables. */
function hashRows(columns: TableColumn[]): Float64Array {
  const { length } = columns[0].values;
  const [high, low, number] = [new Int32Array(length), new Int32Array(length), new Float64Array(1)];
  const words = new Int32Array(number.buffer);
  for (const { values, levels } of columns) {
    const hashes = levels?.map(hashText);
    for (let row = 0; row < length; row++) {
      number[0] = Number.isNaN(values[row]) ? Infinity : hashes ? hashes[values[row]] : values[row] + 0;
      high[row] = mix(mix(high[row] ^ words[0]) + words[1] + 1);
      low[row] = mix(mix(low[row] + words[1] + 2) ^ words[0]);
    }
  }
  return new Float64Array(length).map((_, row) => (high[row] >>> 12) * 2 ** 32 + (low[row] >>> 0));
}

/**
 * For each of some rows of a table, the row of another table that has the same values, or -1. Equal rows are paired in
 * their order, which is exact where one table begins with the other.
 */
export function matchRows(table: TableColumn[], rows: Selection, other: TableColumn[]): Int32Array {
  const hashes = hashRows(table);
  const copies = new Map<number, [own: number[], others: number[]]>();
  for (const row of rows) copies.set(hashes[row], [[], []]);
  [hashes, hashRows(other)].forEach((all, side) =>
    all.forEach((hash, row) => {
      const equal = copies.get(hash)?.[side];
      if (equal && equal.length < MAX_COPIES) equal.push(row);
    }),
  );
  return Int32Array.from(rows, (row) => {
    const [own, others] = copies.get(hashes[row])!;
    return others.length === MAX_COPIES ? -1 : (others[own.indexOf(row)] ?? -1);
  });
}
