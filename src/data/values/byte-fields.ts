import { readStoredTime } from './wall-times';

const [FEED, RETURN, MINUS, POINT, ZERO, QUOTE_MARK] = Buffer.from('\n\r-.0"');
/** Classes of bytes, as bits. An ordinary byte has none. */
export const [SEPARATOR, LINE_END, QUOTE, NEEDS_QUOTES, WIDE, CONTROL] = [1, 2, 4, 8, 16, 32];
/** A whole number of this many digits and a power of ten are both exact, so their quotient is correctly rounded. */
const MAX_EXACT_DIGITS = 15;
/** A much longer string would lie outside the young heap, and only a full collection would free it. */
const TEXT_BYTES = 2 ** 15;
const powersOfTen = Float64Array.from({ length: MAX_EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
/** First bytes of fields that a spreadsheet might take for a formula. */
const suspectStarts = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte <= 0x20 || byte >= 0x80 || '=+-@'.includes(String.fromCharCode(byte))),
);

/** The class of each byte, in a file with this separator or else inside a field. */
export function byteClasses(separator?: string): Uint8Array {
  const classes = new Uint8Array(256).fill(WIDE, 0x80).fill(CONTROL, 0, 0x20);
  for (const byte of Buffer.from(',;\t')) classes[byte] = NEEDS_QUOTES;
  classes[FEED] = classes[RETURN] = LINE_END;
  classes[QUOTE_MARK] = QUOTE;
  if (separator) classes[separator.charCodeAt(0)] = SEPARATOR;
  return classes;
}

/** Fields of text as places in some UTF-8, which can be read and copied without making a string of each. */
export class ByteFields {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** For each field: the classes of its bytes. */
  readonly kinds: Uint8Array;
  readonly view: DataView;
  /** The bytes from `textStart` on, a character each. */
  private text = '';
  private textStart = 0;

  constructor(
    readonly bytes: Buffer,
    count: number,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.starts = new Int32Array(count);
    this.ends = new Int32Array(count);
    this.kinds = new Uint8Array(count);
  }

  textOf(field: number): string {
    const from = this.starts[field];
    const to = this.ends[field];
    if (this.kinds[field] & WIDE) return this.bytes.toString('utf8', from, to);
    if (from < this.textStart || to > this.textStart + this.text.length) {
      this.textStart = from;
      this.text = this.bytes.toString('latin1', from, to + TEXT_BYTES);
    }
    return this.text.slice(from - this.textStart, to - this.textStart);
  }

  /** Digits with at most a minus sign and a decimal point. NaN for anything else. */
  numberOf(field: number): number {
    const { bytes } = this;
    const to = this.ends[field];
    const sign = bytes[this.starts[field]] === MINUS ? -1 : 1;
    const from = this.starts[field] + (sign < 0 ? 1 : 0);
    let whole = 0;
    let point = -1;
    for (let at = from; at < to; at++) {
      const digit = bytes[at] - ZERO;
      if (digit >= 0 && digit <= 9) whole = 10 * whole + digit;
      else if (bytes[at] === POINT && point < 0) point = at;
      else return NaN;
    }
    const digits = point < 0 ? to - from : to - from - 1;
    if (digits <= 0 || digits > MAX_EXACT_DIGITS) return NaN;
    return sign * (point < 0 ? whole : whole / powersOfTen[to - point - 1]);
  }

  /** The seconds of a time such as `2013-12-06 18:20:00`. NaN for anything else. */
  timeOf(field: number): number {
    return readStoredTime(this.bytes, this.starts[field], this.ends[field]);
  }

  mayBeFormula(field: number): boolean {
    const from = this.starts[field];
    return (
      from < this.ends[field] && suspectStarts[this.bytes[from]] === 1 && Number.isNaN(this.numberOf(field))
    );
  }
}
