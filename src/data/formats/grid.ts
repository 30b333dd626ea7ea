import { quote } from '../../common/errors';
import type { Cell } from '../values/cell';
import { requireColumnCount } from '../tables/column-names';
import {
  firstRecords,
  inParts,
  isBlank,
  type RawRecord,
  type RawTable,
  type ReadContext,
  sampleRows,
} from '../tables/raw-table';
import { findLayout, type Layout } from './header';

type Batches = ReturnType<RawTable['records']>;

const totalLabel = /^\s*(grand )?totals?:?\s*$/i;
const closingNote = /^\s*(```|\(\d+ rows?( affected)?\))\s*$/;

const isTotal = (cells: Cell[]): boolean => totalLabel.test(String(cells.find((cell) => !isBlank(cell))));

/** Whether a file's last line may be something other than a row. */
export function mayBeFooter(cells: Cell[]): boolean {
  return isTotal(cells) || (cells.length === 1 && closingNote.test(String(cells[0])));
}

/** Turns the records under a header into rows of its length, and leaves out what is no row. */
class RowFilter {
  /** The latest row, held back because the last one is judged differently. */
  private held?: RawRecord;
  private heldLength = 0;
  private paddedLines = 0;
  private totals = 0;
  private readonly warned = new Set<string>();

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {}

  push(records: RawRecord[]): RawRecord[] {
    const rows: RawRecord[] = [];
    for (const record of records) {
      if (record.line < this.layout.firstLine || this.isNoRow(record)) continue;
      if (this.held) rows.push(this.release(this.held));
      this.held = record;
      this.heldLength = record.cells.length;
    }
    return rows;
  }

  end(): RawRecord[] {
    const last = this.held;
    if (!last) return [];
    if (mayBeFooter(last.cells) && this.totals === 0 && this.layout.header.length > 1) {
      this.warnOnce(last, 'was skipped as a total or a closing note');
      return [];
    }
    if (this.heldLength < this.layout.header.length && this.paddedLines === 0) last.fault ??= 'cut off';
    return [this.release(last)];
  }

  private isNoRow(record: RawRecord): boolean {
    const { cells } = record;
    const { header } = this.layout;
    if (cells.every(isBlank)) {
      // In a narrow table, `,` is a row whose values are all missing.
      if (cells.length === 2 && header.length === 2) return false;
      if (cells.length > 1) this.warnOnce(record, 'has only separators, and such lines were skipped');
      return true;
    }
    const repeatsHeader =
      header.length > 1 && header.every((name, i) => String(cells[i] ?? '').trim() === name);
    if (repeatsHeader) this.warnOnce(record, 'repeats the header, and such lines were skipped');
    return repeatsHeader;
  }

  private release(record: RawRecord): RawRecord {
    const { cells } = record;
    const width = this.layout.header.length;
    if (this.totals === 0 && isTotal(cells)) this.totals++;
    if (cells.length > width) {
      if (!cells.splice(width).every(isBlank)) record.fault ??= 'surplus fields';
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

/** The table in a grid of cells, from delimited text or a sheet. Undefined if the grid is blank. */
export async function openGrid(
  name: string,
  grid: () => Batches,
  context: ReadContext,
): Promise<(RawTable & Layout) | undefined> {
  async function* notBlank(): Batches {
    for await (const batch of grid()) yield batch.filter(({ cells }) => !cells.every(isBlank));
  }
  const { sample: top } = await firstRecords(notBlank(), 100 + (context.options.headerLine ?? 0));
  if (top.length === 0) return undefined;
  for (const { cells } of top)
    requireColumnCount(name, cells.findLastIndex((cell) => !isBlank(cell)) + 1, context.limits);
  const layout = findLayout(name, top, context);
  async function* records(): Batches {
    const filter = new RowFilter(name, layout, context);
    for await (const batch of grid()) for (const part of inParts(batch)) yield filter.push(part);
    yield filter.end();
  }
  return { name, ...layout, records, ...(await firstRecords(records(), sampleRows)) };
}
