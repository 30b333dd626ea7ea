import { isAscii, isUtf8 } from 'node:buffer';
import { hasTotalLabel } from '../formats/footer';
import { Tokenizer } from '../formats/tokenizer';
import { LineWriter, type LineFormat } from '../tables/line-writer';
import type { PlainText } from '../tables/raw-table';
import type { ReadOptions } from '../tables/read-options';
import { BatchColumn, cellsOf, type LineBatch } from './line-batch';
import { LineFields } from './line-fields';
import type { ScoringPlan } from './scoring-readers';

/** All that a thread needs to read any stretch of a delimited file. It is plain data. */
export interface PlainSource extends PlainText {
  header: string[];
  plans: ScoringPlan[];
  options: ReadOptions;
}

const BATCH_LINES = 2048;
const [FEED, RETURN] = Buffer.from('\n\r');

/** A batch's lines: the file's own bytes where they will do, and else a rewritten copy. */
class BatchLines {
  length = 0;
  readonly rewritten: LineWriter;
  /** Where each line starts and ends: in the file's bytes, or inverted in the copy. */
  private readonly spans = new Int32Array(2 * BATCH_LINES);
  private copiedBytes = 0;

  constructor(
    private readonly own: DataView,
    format: LineFormat,
  ) {
    this.rewritten = new LineWriter(format, 2 ** 10);
  }

  addOwn(from: number, to: number): void {
    this.spans[2 * this.length] = from;
    this.spans[2 * this.length++ + 1] = to;
  }

  /** Adds what has been written to `rewritten` since the last such line. */
  addRewritten(): void {
    this.addOwn(~this.copiedBytes, ~this.rewritten.length);
    this.copiedBytes = this.rewritten.length;
  }

  write(row: number, writer: LineWriter): void {
    const from = this.spans[2 * row];
    const to = this.spans[2 * row + 1];
    if (from >= 0) writer.addBytes(this.own, from, to);
    else writer.addBytes(this.rewritten.view, ~from, ~to);
  }
}

/**
 * Reads lines of a delimited file from their bytes, and makes a value only of the fields that are wanted. It takes
 * regular lines only: one row a line, as wide as the header. Anything else is for the reader of whole files to judge.
 */
export class PlainLineReader {
  readonly warnings = new Set<string>();
  private readonly columns: BatchColumn[];

  constructor(
    private readonly source: PlainSource,
    private readonly format: LineFormat,
  ) {
    const context = { options: source.options, warnings: this.warnings };
    this.columns = source.plans.map((plan) => new BatchColumn(plan, context));
  }

  /** Gives the batches of whole lines, each of which ends in a line feed. It gives null at an irregular line. */
  *read(bytes: Buffer): Iterable<LineBatch | null, void, void> {
    if (!isAscii(bytes) && (!isUtf8(bytes) || bytes.includes('\ufeff'))) return yield null;
    const fields = new LineFields(bytes, this.source.separator, this.source.header.length);
    for (let at = 0; at < bytes.length;) {
      for (const column of this.columns) column.start(BATCH_LINES);
      const lines = new BatchLines(fields.view, this.format);
      at = this.readLines(fields, at, lines);
      if (at < 0) return yield null;
      yield { length: lines.length, lines, cells: cellsOf(this.columns) };
    }
  }

  /** Whether a file's last line is a row like any other, of which there is nothing to say. */
  isOrdinaryEnding(bytes: Buffer): boolean {
    const fields = this.tokenize(bytes.toString('utf8', bytes.lastIndexOf(FEED, -2) + 1));
    return fields !== null && !hasTotalLabel(fields);
  }

  /** Fills a batch, and gives where the next one starts, or -1 at an irregular line. */
  private readLines(fields: LineFields, at: number, lines: BatchLines): number {
    const { bytes } = fields;
    while (at < bytes.length && lines.length < BATCH_LINES) {
      const end = fields.scan(at);
      if (fields.hasControls) return -1;
      if (!fields.isSimple || this.mayBeNoRow(fields)) {
        if (!this.readByTokenizer(bytes.toString('utf8', at, end), lines)) return -1;
      } else this.readFields(fields, at, end, lines);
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

  private readFields(fields: LineFields, at: number, end: number, lines: BatchLines): void {
    const { columns } = this;
    for (let i = 0; i < columns.length; i++) columns[i].setField(lines.length, fields, columns[i].position);
    if (this.format === 'csv' && fields.isCsvAlready()) return lines.addOwn(at, end);
    for (let field = 0; field < fields.width; field++) {
      if (field > 0) lines.rewritten.addComma();
      lines.rewritten.addField(fields, field);
    }
    lines.addRewritten();
  }

  private readByTokenizer(line: string, lines: BatchLines): boolean {
    const cells = this.tokenize(line);
    if (!cells) return false;
    for (const column of this.columns) column.setCell(lines.length, cells[column.position]);
    cells.forEach((cell, field) => {
      if (field > 0) lines.rewritten.addComma();
      lines.rewritten.addCell(cell);
    });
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
