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
import { countFooterRows, TableTotals } from './footer';
import { findLayout, type Layout } from './header';
import { RowFilter } from './row-filter';

type Batches = AsyncIterable<RawRecord[]>;

/** How many rows the quick test for a footer adds up. */
export const COMPARED_ROWS = 30;

/** The rows under a header, as often as they are asked for. */
class Grid {
  private footerRows?: number;

  constructor(
    private readonly name: string,
    private readonly lines: () => Batches,
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {
    if (context.keepsEveryRow || layout.header.length === 1) this.footerRows = 0;
  }

  async *records(): Batches {
    const filter = new RowFilter(this.name, this.layout, this.context);
    const first: RawRecord[] = [];
    for await (const rows of this.body(filter)) {
      if (first.length <= sampleRows) first.push(...rows.slice(0, sampleRows + 1));
      yield rows;
    }
    this.footerRows ??= countFooterRows(
      filter.held,
      await this.totalsFor(filter.held, first),
      filter.setApart,
    );
    yield filter.end(this.footerRows);
  }

  private async *body(filter: RowFilter): Batches {
    for await (const batch of this.lines()) for (const part of inParts(batch)) yield filter.push(part);
  }

  /** A long table is added up, in a pass of its own, only if its last rows look as if they might be totals. */
  private async totalsFor(last: RawRecord[], first: RawRecord[]): Promise<TableTotals> {
    const width = this.layout.header.length;
    if (first.length <= sampleRows) return new TableTotals(width, first);
    const some = new TableTotals(width, first.slice(-COMPARED_ROWS));
    if (!last.some(({ cells }) => some.mayBeFooter(cells, first))) return some;
    const all = new TableTotals(width);
    for await (const rows of this.body(new RowFilter(this.name, this.layout, this.context))) all.add(rows);
    return all;
  }
}

/** The table in a grid of cells, from delimited text or a sheet. Undefined if the grid is blank. */
export async function openGrid(
  name: string,
  lines: () => Batches,
  context: ReadContext,
  isSheet = false,
): Promise<(RawTable & Omit<Layout, 'readAs'>) | undefined> {
  async function* notBlank(): Batches {
    for await (const batch of lines()) yield batch.filter(({ cells }) => !cells.every(isBlank));
  }
  const { sample: top } = await firstRecords(notBlank(), 100 + (context.options.headerLine ?? 0));
  if (top.length === 0) return undefined;
  for (const { cells } of top)
    requireColumnCount(name, cells.findLastIndex((cell) => !isBlank(cell)) + 1, context.limits);
  const layout = { ...findLayout(name, top, context), ...(isSheet && { gridWidth: Infinity }) };
  const grid = new Grid(name, lines, layout, context);
  return {
    name,
    ...layout,
    records: () => grid.records(),
    ...(await firstRecords(grid.records(), sampleRows)),
  };
}
