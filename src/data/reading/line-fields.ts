import type { ByteWriter } from '../values/byte-writer';
import { csvCell } from '../values/csv';

const [FEED, RETURN, MINUS, POINT, ZERO, COMMA, QUOTE_MARK] = Buffer.from('\n\r-.0,"');
const [ORDINARY, SEPARATOR, LINE_END, QUOTE, NEEDS_QUOTES, WIDE, CONTROL] = [0, 1, 2, 4, 8, 16, 32];
/** A whole number of this many digits and a power of ten are both exact, so their quotient is correctly rounded. */
const MAX_EXACT_DIGITS = 15;
/** A much longer string would lie outside the young heap, and only a full collection would free it. */
const TEXT_BYTES = 2 ** 15;
const powersOfTen = Float64Array.from({ length: MAX_EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
/** First bytes of fields that a spreadsheet might take for a formula. */
const suspectStarts = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte <= 0x20 || byte >= 0x80 || '=+-@'.includes(String.fromCharCode(byte))),
);

function byteClasses(separator?: string): Uint8Array {
  const classes = new Uint8Array(256).fill(WIDE, 0x80).fill(CONTROL, 0, 0x20);
  for (const byte of Buffer.from(',;\t')) classes[byte] = NEEDS_QUOTES;
  classes[FEED] = classes[RETURN] = LINE_END;
  classes[QUOTE_MARK] = QUOTE;
  if (separator) classes[separator.charCodeAt(0)] = SEPARATOR;
  return classes;
}

const classesInQuotes = byteClasses();

/** The fields of one line of UTF-8 at a time, as places in its bytes. A quoted field's are inside its quotes. */
export class LineFields {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** For each field, and for the whole line: the classes of its bytes. */
  private readonly kinds: Uint8Array;
  private kind = 0;
  private count = 0;
  private hasQuotedField = false;
  private readonly classes: Uint8Array;
  /** The bytes from `textStart` on, a character each. */
  private text = '';
  private textStart = 0;
  readonly view: DataView;

  /** The bytes end in a line feed. */
  constructor(
    readonly bytes: Buffer,
    private readonly separator: string,
    private readonly width: number,
  ) {
    this.classes = byteClasses(separator);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    // Surplus fields share one more place.
    this.starts = new Int32Array(width + 1);
    this.ends = new Int32Array(width + 1);
    this.kinds = new Uint8Array(width + 1);
  }

  get hasControls(): boolean {
    return (this.kind & CONTROL) !== 0;
  }

  /** Whether the line is as wide as it should be, and has no quote but those around whole fields. */
  get isSimple(): boolean {
    return this.count === this.width && (this.kind & QUOTE) === 0;
  }

  /** Finds the fields of the line that starts at `at`, and gives where it ends. */
  scan(at: number): number {
    const { bytes, classes, starts, ends, kinds, width } = this;
    let lineKind = 0;
    this.hasQuotedField = false;
    for (let count = 0; ; at++) {
      const field = Math.min(count++, width);
      const isQuoted = bytes[at] === QUOTE_MARK;
      let kind = 0;
      let next: number;
      if (isQuoted) {
        starts[field] = ++at;
        while (((next = classesInQuotes[bytes[at]]) & (QUOTE | LINE_END)) === 0) {
          kind |= next;
          at++;
        }
        ends[field] = at;
        this.hasQuotedField = true;
        if (next === LINE_END || (classes[bytes[++at]] & (SEPARATOR | LINE_END)) === 0) kind |= QUOTE;
      } else starts[field] = at;
      for (; ; at++) {
        next = classes[bytes[at]];
        if (next === ORDINARY) continue;
        if (next & (SEPARATOR | LINE_END)) break;
        kind |= next;
      }
      if (!isQuoted) ends[field] = at;
      lineKind |= kinds[field] = kind;
      if (next === LINE_END) {
        this.count = count;
        this.kind = lineKind;
        return at;
      }
    }
  }

  isAscii(field: number): boolean {
    return (this.kinds[field] & WIDE) === 0;
  }

  textOf(field: number): string {
    const from = this.starts[field];
    const to = this.ends[field];
    if (!this.isAscii(field)) return this.bytes.toString('utf8', from, to);
    if (from < this.textStart || to > this.textStart + this.text.length) {
      this.textStart = this.starts[0];
      this.text = this.bytes.toString('latin1', this.textStart, to + TEXT_BYTES);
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

  /** Whether a simple line is just what `writeCsv` would write. */
  isCsvAlready(): boolean {
    if (this.separator !== ',' || this.hasQuotedField || this.kind & NEEDS_QUOTES) return false;
    for (let field = 0; field < this.width; field++) if (this.mayBeFormula(field)) return false;
    return true;
  }

  /** Writes a simple line as `csvLine` would, without its end. */
  writeCsv(csv: ByteWriter): void {
    for (let field = 0; field < this.width; field++) {
      if (field > 0) csv.addByte(COMMA);
      if (this.mayBeFormula(field) || this.kinds[field] & NEEDS_QUOTES)
        csv.addText(csvCell(this.textOf(field)));
      else csv.addBytes(this.view, this.starts[field], this.ends[field]);
    }
  }

  private mayBeFormula(field: number): boolean {
    const from = this.starts[field];
    return (
      suspectStarts[this.bytes[from]] === 1 && from < this.ends[field] && Number.isNaN(this.numberOf(field))
    );
  }
}
