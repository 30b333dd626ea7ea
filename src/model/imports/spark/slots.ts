import { largestWhere } from './float-search';

/**
 * One position of a Spark vector, as a function of one input column. `at` repeats Spark's arithmetic step for
 * step. NaN stands for a missing or unseen input, and as a result for one on which Spark has no answer.
 */
export type Slot = LineSlot | StepSlot | LevelSlot;

interface SlotBase {
  column: string;
  at: (x: number) => number;
}

/** Rises in a straight line with the column's number. */
export interface LineSlot extends SlotBase {
  kind: 'line';
  slope: number;
  /** The column's mean in training, which is known once a scaler has seen it. */
  average?: number;
}

/** Constant from just above one cut to the next. The cuts ascend. */
export interface StepSlot extends SlotBase {
  kind: 'steps';
  cuts: number[];
}

/** Takes the index of the column's value among `labels`. */
export interface LevelSlot extends SlotBase {
  kind: 'levels';
  labels: string[];
}

const unchanged = (x: number): number => x;

export function inputSlot(column: string): Slot {
  return { kind: 'line', column, at: unchanged, slope: 1 };
}

export function isInput(slot: Slot): boolean {
  return slot.kind === 'line' && slot.at === unchanged;
}

export function followedBy<Kind extends Slot>(slot: Kind, next: (value: number) => number): Kind {
  return { ...slot, at: (x: number) => next(slot.at(x)) };
}

/** The last input whose value is at most `limit`, if there is one. */
export function cutAt(slot: LineSlot, limit: number): number[] {
  const cut = isInput(slot) ? limit : largestWhere((x) => slot.at(x) <= limit);
  return cut === undefined ? [] : [cut];
}

/** The cuts that set apart the inputs at which the rising function `at` gives each of the keys. */
export function cutsAround(at: (x: number) => number, keys: number[]): number[] {
  const cuts = keys.flatMap((key) => [largestWhere((x) => at(x) < key), largestWhere((x) => at(x) <= key)]);
  return [...new Set(cuts.filter((cut) => cut !== undefined))].sort((a, b) => a - b);
}

/** `(value - shift) * factor`, of a value whose mean is `mean`. */
export function scaled(slot: Slot, shift: number, factor: number, mean: number): Slot {
  const result = followedBy(slot, (value) => (value - shift) * factor);
  if (slot.kind !== 'line') return result;
  if (factor === 0) return { kind: 'steps', column: slot.column, cuts: [], at: (x) => x * 0 };
  const average = slot.average ?? mean;
  return { kind: 'line', column: slot.column, at: result.at, slope: slot.slope * factor, average };
}

/** `next(value)`, for a function that changes only where the value passes `threshold`. */
export function stepped(slot: Slot, threshold: number, next: (value: number) => number): Slot {
  const result = followedBy(slot, next);
  if (slot.kind !== 'line') return result;
  return { kind: 'steps', column: slot.column, cuts: cutAt(slot, threshold), at: result.at };
}

/** `table.get(value) ?? otherwise`. An input column that is looked up as it stands becomes a category. */
export function lookedUp(slot: Slot, table: ReadonlyMap<number, number>, otherwise: number): Slot {
  const { column } = slot;
  const keys = [...table.keys()];
  const result = followedBy(slot, (value) => table.get(value) ?? otherwise);
  if (slot.kind !== 'line') return result;
  if (!isInput(slot)) return { kind: 'steps', column, cuts: cutsAround(slot.at, keys), at: result.at };
  return { kind: 'levels', column, labels: keys.map(String), at: (label) => result.at(keys[label] ?? NaN) };
}
