import { isAscii, isUtf8 } from 'node:buffer';
import { hasTotalLabel } from '../formats/footer';
import { Tokenizer } from '../formats/tokenizer';
import type { PlainText } from '../tables/raw-table';
import type { ReadOptions } from '../tables/read-options';
import type { NormalCell } from '../values/normalize';
import { RecentFields } from './recent-fields';
import { readsPlainNumbers, scoringReader, type ScoringPlan, type ScoringReader } from './scoring-readers';

/** All that a thread needs to read any stretch of a delimited file. It is plain data. */
export interface PlainSource extends PlainText {
  header: string[];
  plans: ScoringPlan[];
  options: ReadOptions;
}

export interface LineBatch {
  length: number;
  /** The wanted columns, ready for their parsers. */
  cells: Map<string, NormalCell[] | Float64Array>;
  /** Where each line's bytes start and end. */
  spans: Int32Array;
  /** The fields of each line that cannot be written to a CSV file as it is. */
  fields: (string[] | undefined)[];
}

const BATCH_LINES = 2048;
const [FEED, RETURN, MINUS, POINT, ZERO] = Buffer.from('\n\r-.0');
const [ORDINARY, SEPARATOR, LINE_END, QUOTE, NEEDS_QUOTES, WIDE, IRREGULAR] = [0, 1, 2, 3, 4, 5, 6];
/** A whole number of this many digits and a power of ten are both exact, so their quotient is correctly rounded. */
const MAX_EXACT_DIGITS = 15;
const powersOfTen = Float64Array.from({ length: MAX_EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
/** First bytes of fields that a spreadsheet might take for a formula. */
const suspectStarts = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(byte <= 0x20 || byte >= 0x80 || '=+-@'.includes(String.fromCharCode(byte))),
);

function byteClasses(separator: string): Uint8Array {
  const classes = new Uint8Array(256).fill(WIDE, 0x80).fill(IRREGULAR, 0, 0x20);
  for (const byte of Buffer.from(',;\t')) classes[byte] = NEEDS_QUOTES;
  classes[FEED] = classes[RETURN] = LINE_END;
  classes['"'.charCodeAt(0)] = QUOTE;
  classes[separator.charCodeAt(0)] = SEPARATOR;
  return classes;
}

/** Digits with at most a minus sign and a decimal point. NaN for anything else. */
function plainNumber(bytes: Buffer, from: number, to: number): number {
  const sign = bytes[from] === MINUS ? -1 : 1;
  if (sign < 0) from++;
  let whole = 0;
  let point = -1;
  for (let at = from; at < to; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) whole = 10 * whole + digit;
    else if (bytes[at] === POINT && point < 0) point = at;
    else return NaN;
  }
  const digits = point < 0 ? to - from : to - from - 1;
  if (digits === 0 || digits > MAX_EXACT_DIGITS) return NaN;
  return sign * (point < 0 ? whole : whole / powersOfTen[to - point - 1]);
}

/** A column of numbers stays in a typed array until it meets a cell of another kind. */
class BatchColumn {
  readonly numbers: Float64Array;
  cells: NormalCell[] | undefined;

  constructor(expectsNumbers: boolean) {
    this.numbers = new Float64Array(expectsNumbers ? BATCH_LINES : 0);
    this.cells = expectsNumbers ? undefined : new Array<NormalCell>(BATCH_LINES).fill(null);
  }

  setNumber(row: number, number: number): void {
    if (this.cells) this.cells[row] = number;
    else this.numbers[row] = number;
  }

  set(row: number, cell: NormalCell): void {
    if (typeof cell === 'number') this.setNumber(row, cell);
    else (this.cells ??= Array.from<NormalCell>(this.numbers))[row] = cell;
  }
}

/**
 * Reads lines of a delimited file from their bytes, and makes a value only of the fields that are wanted. It takes
 * regular lines only: one row a line, as wide as the header. Anything else is for the reader of whole files to judge.
 */
export class PlainLineReader {
  readonly warnings = new Set<string>();
  private readonly classes: Uint8Array;
  private readonly readers: ScoringReader[];
  private readonly takesNumbers: boolean[];
  private readonly positions: Int32Array;
  private readonly recent: (RecentFields | undefined)[];
  /** Where each field of the current line starts, and last where one more would. */
  private readonly starts: Int32Array;
  /** What the current line holds, as a bit for each class of byte. */
  private found = 0;
  private fieldCount = 0;

  constructor(private readonly source: PlainSource) {
    const { separator, plans, options, header } = source;
    this.classes = byteClasses(separator);
    this.readers = plans.map((plan) => scoringReader(plan, { options, warnings: this.warnings }));
    this.takesNumbers = plans.map((plan) => readsPlainNumbers(plan, options));
    this.recent = plans.map(({ type }, i) =>
      type === 'category' ? new RecentFields(this.readers[i]) : undefined,
    );
    this.positions = Int32Array.from(plans, ({ position }) => position);
    this.starts = new Int32Array(header.length + 2);
  }

  /** Gives the batches of whole lines, each of which ends in a line feed. It gives null at an irregular line. */
  *read(bytes: Buffer): Iterable<LineBatch | null, void, void> {
    if (!isAscii(bytes) && (!isUtf8(bytes) || bytes.includes('\ufeff'))) return yield null;
    const text = bytes.toString('latin1');
    for (let at = 0; at < bytes.length;) {
      const columns = this.takesNumbers.map((takesNumbers) => new BatchColumn(takesNumbers));
      const spans = new Int32Array(2 * BATCH_LINES);
      const fields: LineBatch['fields'] = [];
      while (at < bytes.length && fields.length < BATCH_LINES) {
        const end = this.scanLine(bytes, at);
        const own = this.readLine(bytes, text, end, columns, fields.length);
        spans[2 * fields.length] = at;
        spans[2 * fields.length + 1] = end;
        at = bytes[end] === RETURN ? end + 2 : end + 1;
        if (own === null || bytes[at - 1] !== FEED) return yield null;
        fields.push(own);
      }
      yield {
        length: fields.length,
        spans,
        fields,
        cells: new Map(
          this.source.plans.map(({ name }, i) => [name, columns[i].cells ?? columns[i].numbers]),
        ),
      };
    }
  }

  /** Whether a file's last line is a row like any other, of which there is nothing to say. */
  isOrdinaryEnding(bytes: Buffer): boolean {
    const fields = this.tokenize(bytes.toString('utf8', bytes.lastIndexOf(FEED, -2) + 1));
    return fields !== null && !hasTotalLabel(fields);
  }

  /** Finds the fields, and gives where the line ends. */
  private scanLine(bytes: Buffer, from: number): number {
    const { classes, starts } = this;
    const maxFields = starts.length - 2;
    let at = from;
    let fields = 0;
    let found = 0;
    starts[0] = from;
    for (; ; at++) {
      const kind = classes[bytes[at]];
      if (kind === ORDINARY) continue;
      if (kind === LINE_END) break;
      if (kind !== SEPARATOR) found |= 1 << kind;
      else if (fields < maxFields) starts[++fields] = at + 1;
    }
    starts[++fields] = at + 1;
    this.fieldCount = fields;
    this.found = found;
    return at;
  }

  /** Reads the wanted cells. It gives undefined if the line can be copied, null if it is irregular, and else its fields. */
  private readLine(
    bytes: Buffer,
    text: string,
    end: number,
    columns: BatchColumn[],
    row: number,
  ): string[] | null | undefined {
    const { starts, found, readers, takesNumbers, recent, positions } = this;
    const { header, separator } = this.source;
    if (found & (1 << IRREGULAR)) return null;
    const isWhole = this.fieldCount === header.length;
    // A line that may repeat the header, or be blank, gets a closer look.
    const mayBeOdd =
      starts[1] - starts[0] === 1 ||
      bytes[starts[0]] <= 0x20 ||
      (starts[1] - starts[0] > header[0].length && text.startsWith(header[0], starts[0]));
    if (found & ((1 << QUOTE) | (1 << WIDE)) || !isWhole || mayBeOdd) {
      const fields = this.tokenize(bytes.toString('utf8', starts[0], end));
      for (let i = 0; fields && i < positions.length; i++)
        columns[i].set(row, readers[i](fields[positions[i]]));
      return fields;
    }
    for (let i = 0; i < positions.length; i++) {
      const from = starts[positions[i]];
      const to = starts[positions[i] + 1] - 1;
      const number = takesNumbers[i] ? plainNumber(bytes, from, to) : NaN;
      if (!Number.isNaN(number)) columns[i].setNumber(row, number);
      else
        columns[i].set(row, recent[i] ? recent[i]!.read(bytes, from, to) : readers[i](text.slice(from, to)));
    }
    if (separator === ',' && found === 0 && this.isHarmless(bytes)) return undefined;
    return text.slice(starts[0], end).split(separator);
  }

  private isHarmless(bytes: Buffer): boolean {
    const { starts } = this;
    for (let field = 0; field < this.fieldCount; field++) {
      const from = starts[field];
      const to = starts[field + 1] - 1;
      if (suspectStarts[bytes[from]] && from < to && Number.isNaN(plainNumber(bytes, from, to))) return false;
    }
    return true;
  }

  /** Null unless the line is one whole row by itself. */
  private tokenize(line: string): string[] | null {
    const { header, separator } = this.source;
    const [record] = new Tokenizer({ separator, escape: '"' }).push(
      `${line.trimEnd() === '' ? '' : line}\n`,
      false,
    );
    const fields = record?.cells as string[] | undefined;
    if (fields?.length !== header.length || fields.every((field) => field.trim() === '')) return null;
    return header.every((name, i) => fields[i].trim() === name) ? null : fields;
  }
}
