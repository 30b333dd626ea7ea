import {
  byteClasses,
  ByteFields,
  CONTROL,
  LINE_END,
  NEEDS_QUOTES,
  QUOTE,
  SEPARATOR,
} from '../values/byte-fields';

const QUOTE_MARK = 0x22;
const classesInQuotes = byteClasses();
const FIELD_END = SEPARATOR | LINE_END;
const QUOTED_END = QUOTE | LINE_END;

/** The fields of one line at a time. A quoted field's place is inside its quotes. */
export class LineFields extends ByteFields {
  /** The classes of the line's bytes. */
  private kind = 0;
  private count = 0;
  private hasQuotedField = false;
  private readonly classes: Uint8Array;

  /** The bytes end in a line feed. */
  constructor(
    bytes: Buffer,
    private readonly separator: string,
    readonly width: number,
  ) {
    // Surplus fields share one more place.
    super(bytes, width + 1);
    this.classes = byteClasses(separator);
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
        while (((next = classesInQuotes[bytes[at]]) & QUOTED_END) === 0) {
          kind |= next;
          at++;
        }
        ends[field] = at;
        this.hasQuotedField = true;
        if (next === LINE_END || (classes[bytes[++at]] & FIELD_END) === 0) kind |= QUOTE;
      } else starts[field] = at;
      for (; ; at++) {
        next = classes[bytes[at]];
        if (next === 0) continue;
        if (next & FIELD_END) break;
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

  /** Whether a simple line is just what `csvLine` would write. */
  isCsvAlready(): boolean {
    if (this.separator !== ',' || this.hasQuotedField || this.kind & NEEDS_QUOTES) return false;
    for (let field = 0; field < this.width; field++) if (this.mayBeFormula(field)) return false;
    return true;
  }
}
