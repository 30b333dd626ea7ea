import { tasks, type LossSpec, type Task } from './task';

export type { Task };

export const directions = ['increasing', 'decreasing'] as const;
export type Direction = (typeof directions)[number];

/** A fit may only rise, or only fall, with a `monotone` number. */
export type Feature =
  | { name: string; kind: 'number'; monotone?: Direction }
  | { name: string; kind: 'category'; levels: string[] };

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

/** A frame with its labels (never missing; a class is its index), on shared memory when threads read it. */
export interface Examples extends Frame {
  task: Task;
  /** By default the task's. */
  loss?: LossSpec;
  labels: Column;
  /** The number of classes, for a multi-class task. */
  classCount?: number;
  /** How much each row counts in a fit: above 0, and 1 on average over the training rows. */
  weights?: Column;
  /** Under a log link: a row's label is expected to be this, which is above 0, times the predictor's score. */
  exposures?: Column;
  /** Rows with the same number here stay on one side of every split. */
  groups?: Uint32Array;
  /** If present, a model is for later rows: those that validate it come after those that it learns from. */
  times?: Column;
  /** How far ahead it is asked, in the units of `times`. */
  horizon?: number;
  /** Of a series: how large each row's error tends to be, in its label's units. */
  errorUnits?: Column;
}

export type Labelled = Omit<Examples, 'features' | 'columns'>;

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

/** A column of the whole table, on shared memory, that holds `values` at `rows`. */
export function scatter(values: Float64Array, rows: Selection, length: number): Float64Array {
  const column = new Float64Array(new SharedArrayBuffer(8 * length));
  for (let i = 0; i < rows.length; i++) column[rows[i]] = values[i];
  return column;
}

/** The same rows, on shared memory. */
export function shareRows(rows: Selection): Selection {
  const shared = new Uint32Array(new SharedArrayBuffer(rows.byteLength));
  shared.set(rows);
  return shared;
}

export function joinRows(first: Selection, second: Selection): Selection {
  const rows = new Uint32Array(new SharedArrayBuffer(first.byteLength + second.byteLength));
  rows.set(first);
  rows.set(second, first.length);
  return rows.sort();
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

/** The scores that each row has, laid out [row][score], at the selected rows. */
export function gatherScores(scores: Float64Array, width: number, rows: Selection): Float64Array {
  const kept = new Float64Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let k = 0; k < width; k++) kept[i * width + k] = scores[rows[i] * width + k];
  }
  return kept;
}

/** 1 for a feature with which a fit may only rise, -1 for one with which it may only fall, and 0 for any other. */
export const signOf = (feature: Feature): number =>
  feature.kind === 'number' && feature.monotone ? (feature.monotone === 'increasing' ? 1 : -1) : 0;

/** What a predictor's scores of some rows predict their labels to be. */
export const withExposure = ({ exposures }: Labelled, rows: Selection, scores: Float64Array): Float64Array =>
  exposures ? scores.map((rate, i) => rate * exposures[rows[i]]) : scores;

/** How many scores a model of these examples gives each row. */
export function scoreWidth({ task, classCount = 1 }: Pick<Examples, 'task' | 'classCount'>): number {
  return tasks[task].scoresEachClass ? classCount : 1;
}

/** Each class's share of the rows' weight. A class without a row counts as half of one, so that no share is 0. */
export function classShares({ labels, weights, classCount = 2 }: Labelled, rows: Selection): number[] {
  const sums = new Array<number>(classCount).fill(0);
  for (let i = 0; i < rows.length; i++) sums[labels[rows[i]]] += weights ? weights[rows[i]] : 1;
  const total = sums.reduce((all, sum) => all + (sum || 0.5), 0);
  return sums.map((sum) => (sum || 0.5) / total);
}

/** For each score that a row has, what it should be: the label itself, or 1 for the row's class and 0 for others. */
export function labelsOfScore(examples: Pick<Examples, 'task' | 'labels'>, score: number): Column {
  const { task, labels } = examples;
  if (!tasks[task].scoresEachClass) return labels;
  const indicators = new Uint8Array(new SharedArrayBuffer(labels.length));
  for (let row = 0; row < labels.length; row++) indicators[row] = Number(labels[row] === score);
  return indicators;
}
