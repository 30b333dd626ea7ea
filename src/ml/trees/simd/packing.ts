import type { FeatureBins } from '../histograms/binning';
import { BIN_BYTES } from './records';

const NARROW_CELLS = 256;
/** As in `assembly/training/measure.ts`. */
const NARROW_STRIDE = 260 * BIN_BYTES;
/** A node pays for each of a field's cells, so a field has one only for this many of the table's rows. */
const ROWS_PER_CELL = 64;
const MAX_NARROW_FIELDS = 32;
const MAX_WIDE_FIELDS = 8;

/** A feature within its field: its bin less `firstBin`, which is below `radix`, times `multiplier`. */
export interface Digit {
  feature: number;
  firstBin: number;
  radix: number;
  multiplier: number;
}

/** One or two bytes of each row. Its histogram has a cell for each value that they can hold. */
export interface Field {
  digits: Digit[];
  cellCount: number;
  bytes: 1 | 2;
}

/** Features with few bins share a byte, as digits of one number, so that one update of a histogram serves them all. */
export function packFeatures(bins: readonly FeatureBins[], rows: number): Field[] {
  const maxCells = Math.min(NARROW_CELLS, Math.max(16, rows / ROWS_PER_CELL));
  const digits = bins.map(({ count, mayMiss }, feature) => ({
    feature,
    firstBin: mayMiss ? 0 : 1,
    radix: mayMiss ? count : count - 1,
  }));
  const fields: Field[] = [];
  for (const digit of digits.sort((a, b) => a.radix - b.radix)) {
    const field = fields.at(-1);
    if (field && field.cellCount * digit.radix <= maxCells) {
      field.digits.push({ ...digit, multiplier: field.cellCount });
      field.cellCount *= digit.radix;
    } else fields.push({ digits: [{ ...digit, multiplier: 1 }], cellCount: digit.radix, bytes: 1 });
  }
  // The cells of a field with one feature are that feature's bins.
  return fields.map((field) => {
    if (field.digits.length > 1) return field;
    const [{ feature }] = field.digits;
    const { count } = bins[feature];
    return {
      digits: [{ feature, firstBin: 0, radix: count, multiplier: 1 }],
      cellCount: count,
      bytes: count > NARROW_CELLS ? 2 : 1,
    };
  });
}

export const cellBytesOf = ({ bytes, cellCount }: Field): number =>
  bytes === 1 ? NARROW_STRIDE : cellCount * BIN_BYTES;

/** Fields of one width, in groups that are stored row by row: at least `minCount` of each width, if there are enough. */
export function groupIntoStripes(fields: Field[], minCount: number): Field[][] {
  return [1, 2].flatMap((bytes) => {
    const own = fields.filter((field) => field.bytes === bytes);
    const needed = Math.ceil(own.length / (bytes === 1 ? MAX_NARROW_FIELDS : MAX_WIDE_FIELDS));
    const count = Math.min(own.length, minCount * Math.ceil(needed / minCount));
    const boundary = (i: number): number => Math.floor((i * own.length) / count);
    return Array.from({ length: count }, (_, i) => own.slice(boundary(i), boundary(i + 1)));
  });
}
