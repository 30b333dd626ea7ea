import { quote } from '../../common/errors';
import { isBlank, type RawRecord, type ReadContext } from '../tables/raw-table';
import { hasTotalLabel, isClosingNote, MAX_FOOTER_ROWS } from './footer';
import type { Layout } from './header';

/** Turns the records under a header into rows of its length, and leaves out the lines that are no rows. */
export class RowFilter {
  /** The latest records, held back because the last ones are judged differently. */
  held: RawRecord[] = [];
  /** The record after the table's only run of blank lines. */
  setApart?: RawRecord;
  private gaps = 0;
  private blankLines: number[] = [];
  private paddedLines = 0;
  private readonly warned = new Set<string>();

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {}

  push(records: RawRecord[]): RawRecord[] {
    for (const record of records) {
      if (record.line < this.layout.firstLine) continue;
      if (record.cells.every(isBlank)) this.addBlank(record);
      else if (!this.skipsAsHeader(record)) this.hold(record);
    }
    return this.held.splice(0, this.held.length - MAX_FOOTER_ROWS).map((record) => this.fit(record));
  }

  /** The rows that were held back, without the last `footerRows`. */
  end(footerRows: number): RawRecord[] {
    const { header } = this.layout;
    const endsInNote = header.length > 1 && isClosingNote(this.held.at(-1)?.cells ?? []);
    const [footer] = this.held.splice(this.held.length - Math.max(footerRows, Number(endsInNote)));
    if (footer) this.warnOnce(footer, 'and any lines after it were skipped as totals or closing notes');
    const last = footer ? undefined : this.held.pop();
    const rows = this.held.map((record) => this.fit(record));
    if (!last) return rows;
    if (last.cells.length < header.length && this.paddedLines === 0) last.fault ??= 'cut off';
    if (this.context.keepsEveryRow && hasTotalLabel(last.cells))
      this.warnOnce(last, 'may be a total, and was scored as a row');
    return [...rows, this.fit(last)];
  }

  private hold(record: RawRecord): void {
    if (this.blankLines.length > 0) {
      this.setApart = ++this.gaps === 1 ? record : undefined;
      // A table of one column has no other way to write an empty row.
      if (this.context.keepsEveryRow && this.layout.header.length === 1) {
        for (const line of this.blankLines) this.held.push({ line, cells: [null] });
      }
      this.blankLines = [];
    }
    this.held.push(record);
  }

  /** A sheet's empty row has no cells, and a blank line has one. */
  private addBlank(record: RawRecord): void {
    const { line, cells, isQuotedBlank } = record;
    const width = this.layout.header.length;
    // In a narrow table, `,` is a row whose values are all missing.
    const isRow = this.context.keepsEveryRow
      ? cells.length !== 1 || isQuotedBlank
      : cells.length === 2 && width === 2;
    if (isRow) return this.hold({ line, cells: Array.from({ length: width }, (_, i) => cells[i] ?? null) });
    if (cells.length > 1) this.warnOnce(record, 'has only separators, and such lines were skipped');
    this.blankLines.push(line);
  }

  private skipsAsHeader(record: RawRecord): boolean {
    const { header } = this.layout;
    if (header.length === 1 || !header.every((name, i) => String(record.cells[i] ?? '').trim() === name))
      return false;
    const { keepsEveryRow } = this.context;
    this.warnOnce(
      record,
      `repeats the header, and such lines were ${keepsEveryRow ? 'taken as rows' : 'skipped'}`,
    );
    return !keepsEveryRow;
  }

  private fit(record: RawRecord): RawRecord {
    const { cells } = record;
    const { header, gridWidth = 0 } = this.layout;
    const width = header.length;
    if (cells.length > width) {
      const isInGrid = cells.length <= gridWidth;
      if (cells.splice(width).every(isBlank)) return record;
      if (isInGrid) this.warnOnce(record, 'has something beside the table, and such cells were ignored');
      else record.fault ??= 'surplus fields';
    } else if (cells.length < width) {
      // Far shorter is a fragment, unless the file has shown that it leaves out empty fields.
      if (cells.length <= (this.paddedLines > 0 ? 1 : width / 2)) record.fault ??= 'too few fields';
      if (!record.fault) {
        this.paddedLines++;
        this.warnOnce(
          record,
          'is shorter than the header, and the last columns of such lines were read as missing',
        );
      }
      while (cells.length < width) cells.push(null);
    }
    return record;
  }

  private warnOnce({ line }: RawRecord, what: string): void {
    if (!this.warned.has(what)) this.context.warnings.add(`Line ${line} of ${quote(this.name)} ${what}.`);
    this.warned.add(what);
  }
}
