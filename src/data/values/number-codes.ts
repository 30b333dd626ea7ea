import type { Cell } from './cell';

/** A way of writing numbers that belongs to one kind of file, such as NOAA's `1.75V`, or `M` for missing. */
export interface NumberCodes {
  /** Trimmed text as an ordinary number, or empty if it means missing. Other text is given back as it is. */
  plain(text: string): string;
  /** `plain` in SQL. Without it, a file that uses the codes is read value by value. */
  sql?(text: string): string;
}

export function decodeNumberCodes(
  cell: NonNullable<Cell>,
  codes: NumberCodes | undefined,
): NonNullable<Cell> {
  return codes && typeof cell !== 'number' ? codes.plain(String(cell).trim()) : cell;
}
