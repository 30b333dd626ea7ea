import { isAscii, isUtf8 } from 'node:buffer';
import { hasTotalLabel } from '../formats/footer';
import { Tokenizer } from '../formats/tokenizer';
import type { PlainText } from '../tables/raw-table';
import type { ReadOptions } from '../tables/read-options';
import { ByteWriter } from '../values/byte-writer';
import { csvCell } from '../values/csv';
import type { NormalCell } from '../values/normalize';
import { LineFields } from './line-fields';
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
  /** Writes a row's own fields as CSV, without a line end. */
  lines: Pick<BatchLines, 'write'>;
}

const BATCH_LINES = 2048;
const [FEED, RETURN] = Buffer.from('\n\r');

/** A column of numbers stays in a typed array until it meets a cell of another kind. There NaN is missing. */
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
    else if (cell === null && !this.cells) this.numbers[row] = NaN;
    else (this.cells ??= Array.from<NormalCell>(this.numbers))[row] = cell;
  }
}

/** A batch's lines as CSV: the file's own bytes where they will do, and else a rewritten copy. */
class BatchLines {
  length = 0;
  readonly rewritten = new ByteWriter(2 ** 10);
  /** Where each line starts and ends: in the file's bytes, or inverted in the copy. */
  private readonly spans = new Int32Array(2 * BATCH_LINES);
  private copiedBytes = 0;

  constructor(private readonly own: DataView) {}

  addOwn(from: number, to: number): void {
    this.spans[2 * this.length] = from;
    this.spans[2 * this.length++ + 1] = to;
  }

  /** Adds what has been written to `rewritten` since the last such line. */
  addRewritten(): void {
    this.addOwn(~this.copiedBytes, ~this.rewritten.length);
    this.copiedBytes = this.rewritten.length;
  }

  write(row: number, csv: ByteWriter): void {
    const from = this.spans[2 * row];
    const to = this.spans[2 * row + 1];
    if (from >= 0) csv.addBytes(this.own, from, to);
    else csv.addBytes(this.rewritten.view, ~from, ~to);
  }
}

/**
 * Reads lines of a delimited file from their bytes, and makes a value only of the fields that are wanted. It takes
 * regular lines only: one row a line, as wide as the header. Anything else is for the reader of whole files to judge.
 */
export class PlainLineReader {
  readonly warnings = new Set<string>();
  private readonly readers: ScoringReader[];
  private readonly takesNumbers: boolean[];
  private readonly positions: Int32Array;
  private readonly recent: (RecentFields | undefined)[];

  constructor(private readonly source: PlainSource) {
    const { plans, options } = source;
    this.readers = plans.map((plan) => scoringReader(plan, { options, warnings: this.warnings }));
    this.takesNumbers = plans.map((plan) => readsPlainNumbers(plan, options));
    this.recent = plans.map(({ type }, i) =>
      type === 'category' ? new RecentFields(this.readers[i]) : undefined,
    );
    this.positions = Int32Array.from(plans, ({ position }) => position);
  }

  /** Gives the batches of whole lines, each of which ends in a line feed. It gives null at an irregular line. */
  *read(bytes: Buffer): Iterable<LineBatch | null, void, void> {
    if (!isAscii(bytes) && (!isUtf8(bytes) || bytes.includes('\ufeff'))) return yield null;
    const fields = new LineFields(bytes, this.source.separator, this.source.header.length);
    for (let at = 0; at < bytes.length;) {
      const columns = this.takesNumbers.map((takesNumbers) => new BatchColumn(takesNumbers));
      const lines = new BatchLines(fields.view);
      at = this.readLines(fields, at, columns, lines);
      if (at < 0) return yield null;
      yield {
        length: lines.length,
        lines,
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

  /** Fills a batch, and gives where the next one starts, or -1 at an irregular line. */
  private readLines(fields: LineFields, at: number, columns: BatchColumn[], lines: BatchLines): number {
    const { bytes } = fields;
    while (at < bytes.length && lines.length < BATCH_LINES) {
      const end = fields.scan(at);
      if (fields.hasControls) return -1;
      if (!fields.isSimple || this.mayBeNoRow(fields)) {
        if (!this.readByTokenizer(bytes.toString('utf8', at, end), columns, lines)) return -1;
      } else {
        this.readCells(fields, columns, lines.length);
        if (fields.isCsvAlready()) lines.addOwn(at, end);
        else {
          fields.writeCsv(lines.rewritten);
          lines.addRewritten();
        }
      }
      at = bytes[end] === RETURN ? end + 2 : end + 1;
      if (bytes[at - 1] !== FEED) return -1;
    }
    return at;
  }

  /** Whether the line starts as a blank one does, or as the header. */
  private mayBeNoRow(fields: LineFields): boolean {
    const name = this.source.header[0];
    const start = fields.bytes[fields.starts[0]];
    if (fields.starts[0] < fields.ends[0] && start > 0x20 && start < 0x80 && start !== name.charCodeAt(0))
      return false;
    const first = fields.textOf(0).trim();
    return first === '' || first === name;
  }

  private readCells(fields: LineFields, columns: BatchColumn[], row: number): void {
    const { readers, takesNumbers, recent, positions } = this;
    for (let i = 0; i < positions.length; i++) {
      const field = positions[i];
      const number = takesNumbers[i] ? fields.numberOf(field) : NaN;
      const isGap = takesNumbers[i] && fields.starts[field] === fields.ends[field];
      if (!Number.isNaN(number) || isGap) columns[i].setNumber(row, number);
      else if (recent[i] && fields.isAscii(field))
        columns[i].set(row, recent[i]!.read(fields.bytes, fields.starts[field], fields.ends[field]));
      else columns[i].set(row, readers[i](fields.textOf(field)));
    }
  }

  private readByTokenizer(line: string, columns: BatchColumn[], lines: BatchLines): boolean {
    const cells = this.tokenize(line);
    if (!cells) return false;
    this.positions.forEach((field, i) => columns[i].set(lines.length, this.readers[i](cells[field])));
    lines.rewritten.addText(cells.map(csvCell).join(','));
    lines.addRewritten();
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
