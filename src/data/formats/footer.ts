import { isBlank, type RawRecord } from '../tables/raw-table';
import type { Cell } from '../values/cell';
import { isMissingQuantity } from '../values/missing';
import { ColumnTotals, isProse, type Relation } from './column-totals';
import { isQuantity } from './header';

/** The most rows of totals and notes that are looked for below a table. */
export const MAX_FOOTER_ROWS = 12;

/** A cell that is one of these words, or begins with it. */
const labelOf = (...lines: string[]): RegExp =>
  new RegExp(`^(grand |sub)?(${lines.join(' ').split(' ').join('|')})(?!\\p{L})`, 'iu');

const sumLabel = labelOf(
  'total[eis]? totaal totalt sum summe summen somme suma soma somma summa gesamt\\p{L}* insgesamt ergebnis overall all$',
  'razem celkem toplam összesen yhteensä итого всего 合計 合计 总计 總計 합계',
);
const meanLabel = labelOf(
  'average avg mean durchschnitt mittelwert moyenne promedio m[eé]dia gemiddelde 平均',
);
/** These are also people's names and ordinary categories, so they never begin a footer. */
const statisticLabel = labelOf('median min minimum max maximum count std anzahl');
const totalLabel = /^(grand )?totals?:?$/i;
// eslint-disable-next-line no-control-regex
const closingNote = /^\s*(```|\(\d+ rows?( affected)?\)|[\x00\x1a]+)\s*$/;

const textOf = (cell: Cell | undefined): string => String(cell ?? '').trim();
const filledIn = (cells: Cell[]): number => cells.filter((cell) => !isBlank(cell)).length;
const firstText = (cells: Cell[]): string => textOf(cells.find((cell) => !isBlank(cell)));
const hasLabel = (cells: Cell[], ...labels: RegExp[]): boolean =>
  cells.slice(0, 3).some((cell) => labels.some((label) => label.test(textOf(cell))));
const hasSummaryLabel = (cells: Cell[]): boolean => hasLabel(cells, sumLabel, meanLabel, statisticLabel);

export const hasTotalLabel = (cells: Cell[]): boolean => totalLabel.test(firstText(cells));

/** What a database's shell, a Markdown fence or DOS leaves on a last line. */
export const isClosingNote = (cells: Cell[]): boolean =>
  cells.length === 1 && closingNote.test(String(cells[0]));

/** What the rows of a table have held so far: enough to tell whether the next is one of them. */
export class TableTotals {
  private rows = 0;
  private fewestFilled = Infinity;
  private hasTotalRows = false;
  private readonly columns: ColumnTotals[];

  constructor(width: number, rows: readonly RawRecord[] = []) {
    this.columns = Array.from({ length: width }, () => new ColumnTotals());
    this.add(rows);
  }

  add(records: readonly RawRecord[]): void {
    for (const { cells, fault } of records) {
      if (fault) continue;
      this.rows++;
      this.fewestFilled = Math.min(this.fewestFilled, filledIn(cells));
      this.hasTotalRows ||= hasTotalLabel(cells);
      this.columns.forEach((column, position) => column.add(cells[position]));
    }
  }

  /** A source or a footnote: emptier than any row, and either set apart or in words that its column never has. */
  isNote(cells: Cell[], isSetApart: boolean): boolean {
    const text = firstText(cells);
    if (this.rows === 0 || !this.isSparse(cells) || filledIn(cells) >= this.fewestFilled || isQuantity(text))
      return false;
    const column = this.columns.at(cells.findIndex((cell) => !isBlank(cell)));
    return isSetApart || (isProse(text) && !column?.proseValues);
  }

  /**
   * Sums or means of the rows above. `3,30` follows `1,10` and `2,20` by chance, so the less that a row's label and
   * shape set it apart, the more numbers it must add up.
   */
  isSummary(cells: Cell[]): boolean {
    const relations = this.columns.map((column, position) => column.relationOf(cells[position] ?? null));
    const count = (relation: Relation) => relations.filter((each) => each === relation).length;
    const [sums, means, within, outside] = (['sum', 'mean', 'within', 'outside'] as const).map(count);
    const addends = Math.max(
      0,
      ...this.columns.filter((_, i) => relations[i] === 'sum').map((each) => each.addends),
    );
    const isOdd = this.hasOddShape(cells);
    if (hasLabel(cells, sumLabel) && sums > 0) return true;
    if (hasLabel(cells, sumLabel, meanLabel) && means > within + outside && (isOdd || means > 1)) return true;
    if (hasTotalLabel(cells) && !this.hasTotalRows) return isOdd || outside > 0 || within + means === 0;
    if (isOdd && addends >= 3 && sums > outside) return true;
    if (isOdd && this.rows >= 8 && means > 1 && within + outside === 0) return true;
    return sums > 1 ? addends >= 5 && sums > outside : addends >= 8 && within + outside === 0;
  }

  /** Whether a row belongs to a footer that has already begun. */
  continuesFooter(cells: Cell[]): boolean {
    return this.isSparse(cells) || hasSummaryLabel(cells) || this.isSummary(cells);
  }

  /** A quick test against only some rows of a long table. It errs towards true. */
  mayBeFooter(cells: Cell[], sample: readonly RawRecord[]): boolean {
    const isNewBlank = (position: number) =>
      isBlank(cells[position]) &&
      !this.columns[position].blanks &&
      !sample.some((row) => isBlank(row.cells[position]));
    if (hasSummaryLabel(cells) && !sample.some((row) => hasSummaryLabel(row.cells))) return true;
    if (isClosingNote(cells) || [...this.columns.keys()].some(isNewBlank)) return true;
    const reaches = this.columns.flatMap(
      (column, position) => column.reachesSum(cells[position] ?? null) ?? [],
    );
    return reaches.filter(Boolean).length > reaches.length / 2;
  }

  private isSparse(cells: Cell[]): boolean {
    return filledIn(cells) <= this.columns.length / 2;
  }

  /** A gap in a column that had none, or a word among numbers. */
  private hasOddShape(cells: Cell[]): boolean {
    return this.columns.some((column, position) => {
      const cell = cells[position] ?? null;
      if (isMissingQuantity(textOf(cell))) return column.blanks === 0;
      return column.isNumeric && column.relationOf(cell) === undefined;
    });
  }
}

/**
 * How many of a table's last rows are totals and notes. `totals` covers the rows before them, and is added to.
 * `setApart` is the row, if any, that follows the table's only blank line.
 */
export function countFooterRows(
  last: RawRecord[],
  totals: TableTotals,
  setApart: RawRecord | undefined,
): number {
  for (const [index, record] of last.entries()) {
    const { cells, fault } = record;
    const begins =
      isClosingNote(cells) || totals.isNote(cells, record === setApart) || totals.isSummary(cells);
    const rest = last.slice(index + 1);
    if (!fault && begins && rest.every((next) => totals.continuesFooter(next.cells)))
      return last.length - index;
    totals.add([record]);
  }
  return 0;
}
