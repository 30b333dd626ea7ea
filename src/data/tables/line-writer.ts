import { LINE_END, NEEDS_QUOTES, QUOTE, type ByteFields } from '../values/byte-fields';
import { ByteWriter } from '../values/byte-writer';
import type { Cell } from '../values/cell';
import { csvCell } from '../values/csv';
import { spoolText } from './spool';

/** CSV for people, or a spool for DuckDB. */
export type LineFormat = 'csv' | 'spool';

/** Whole lines in such a format. */
export interface Lines {
  bytes: Uint8Array;
  /** In bytes. */
  longest: number;
}

const [COMMA, FEED, QUOTE_MARK] = Buffer.from(',\n"');
const QUOTED_IN_CSV = LINE_END | NEEDS_QUOTES | QUOTE;

/** Writes what `csvLine` or `spoolField` would, as bytes. The caller puts a comma between fields. */
export class LineWriter extends ByteWriter {
  private readonly isCsv: boolean;
  private lineStart = 0;
  private longest = 0;

  constructor(format: LineFormat, expectedBytes: number) {
    super(expectedBytes);
    this.isCsv = format === 'csv';
  }

  get lines(): Lines {
    return { bytes: this.bytes, longest: this.longest };
  }

  addComma(): void {
    this.addByte(COMMA);
  }

  addCell(cell: Cell): void {
    if (typeof cell === 'number') this.addNumber(cell);
    else if (typeof cell === 'string') this.addText(this.isCsv ? csvCell(cell) : spoolText(cell));
    else if (cell !== null) this.addText(String(cell));
  }

  addField(fields: ByteFields, field: number): void {
    const { isCsv } = this;
    const kind = fields.kinds[field];
    if (isCsv ? kind & QUOTED_IN_CSV || fields.mayBeFormula(field) : kind & QUOTE)
      return this.addCell(fields.textOf(field));
    if (!isCsv) this.addByte(QUOTE_MARK);
    this.addBytes(fields.view, fields.starts[field], fields.ends[field]);
    if (!isCsv) this.addByte(QUOTE_MARK);
  }

  endLine(): void {
    if (!this.isCsv) this.addComma();
    this.addByte(FEED);
    this.longest = Math.max(this.longest, this.length - this.lineStart);
    this.lineStart = this.length;
  }
}
