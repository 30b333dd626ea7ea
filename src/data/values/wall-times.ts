import { formatDateTime, midnightOf } from './datetimes';

const [DASH, SPACE, COLON, ZERO] = Buffer.from('- :0');
const STORED_TIME_BYTES = 19;
/** Makes any sum of pairs of digits that it is part of negative. */
const NO_DIGITS = -1e6;

function pairAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : NO_DIGITS;
}

/** The seconds of a time that is written just as `formatDateTime` would write it. NaN for anything else. */
export function readStoredTime(bytes: Uint8Array, at: number, end: number): number {
  const hasDate = end - at === STORED_TIME_BYTES && bytes[at + 4] === DASH && bytes[at + 7] === DASH;
  if (!hasDate || bytes[at + 10] !== SPACE || bytes[at + 13] !== COLON || bytes[at + 16] !== COLON)
    return NaN;
  const hour = pairAt(bytes, at + 11);
  const minute = pairAt(bytes, at + 14);
  const second = pairAt(bytes, at + 17);
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 59) return NaN;
  const year = 100 * pairAt(bytes, at) + pairAt(bytes, at + 2);
  return midnightOf(year, pairAt(bytes, at + 5), pairAt(bytes, at + 8)) + 3600 * hour + 60 * minute + second;
}

/** A column of such times, kept as their seconds. NaN is missing. */
export class WallTimes {
  constructor(readonly seconds: Float64Array) {}

  /** The cell as the file has it. */
  at(row: number): string | null {
    return Number.isNaN(this.seconds[row]) ? null : formatDateTime(this.seconds[row]);
  }
}
