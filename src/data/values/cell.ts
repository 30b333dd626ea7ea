/** A value as a caller sent it. Null is missing. */
export type Cell = string | number | boolean | null;

/** A value once parsed: a number, a category's text, or a wall time as seconds since 1970 read as if UTC. */
export type Value = number | string | null;

/** Thrown by a parser. The message reads on from the value: `"abc"` + ` is not a number`. */
export class BadValue extends Error {}

/** Stands for a cell that its file gives no safe way to read. `reason` is as a `BadValue`'s message. */
export class UnreadableCell {
  constructor(
    readonly text: string,
    readonly reason: string,
  ) {}
}

/** Gives null for the usual spellings of missing, and throws `BadValue` for what it cannot read. */
export type Parser = (cell: string | number | boolean) => Value;

export type ColumnType = 'number' | 'datetime' | 'category';
