export type Task = 'binary' | 'regression';

export type Feature = { name: string; kind: 'number' } | { name: string; kind: 'category'; levels: string[] };

/**
 * One feature's values, in any array that holds them exactly: the narrow ones only save memory, and every
 * value means the float64 that it reads as. NaN is missing; a category is the index of its level.
 * Values are never infinite.
 */
export type Column = Float64Array | Float32Array | Uint16Array | Uint8Array;

/** Rows as columns: `columns[i]` holds `features[i]`. */
export interface Frame {
  features: readonly Feature[];
  columns: readonly Column[];
  length: number;
}

/** A frame with its labels (never missing; 0 or 1 for a binary task), on shared memory when threads read it. */
export interface Examples extends Frame {
  task: Task;
  labels: Column;
}

/** Positions in a frame, ascending. Folds and hold-outs are selections, so that they share one copy of the data. */
export type Selection = Uint32Array;

export function allRows(length: number): Selection {
  const rows = new Uint32Array(new SharedArrayBuffer(4 * length));
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

/** Zeros in an array of the same kind and length, on shared memory. */
export function emptyLike(column: Column): Column {
  const Kind = column.constructor as new (buffer: SharedArrayBuffer) => Column;
  return new Kind(new SharedArrayBuffer(column.byteLength));
}

/** The selected values of a column, as float64. */
export function gather(column: Column, rows: Selection): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column[rows[i]];
  return values;
}

/** `TypedArray.filter` is slow, and would collect tens of millions of numbers on the heap first. */
export function keepWhere(values: Float64Array, keeps: (i: number) => boolean): Float64Array {
  const kept = new Float64Array(values.length);
  let length = 0;
  for (let i = 0; i < values.length; i++) if (keeps(i)) kept[length++] = values[i];
  return kept.subarray(0, length);
}
