import { quote } from '../../common/errors';
import { requireColumnCount } from '../tables/column-names';
import type { PlainFile, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import type { Cell } from '../values/cell';
import { formatDateTime, fromSpreadsheetDays } from '../values/datetimes';
import type { Notation } from '../values/notation';
import { openGrid } from './grid';
import { unescapeText, type Workbook } from './workbook';
import { streamXml, type XmlVisitor } from './xml';

const MAX_SHEET_ROWS = 2 ** 20;
const recalculate = 'Open the workbook in a spreadsheet program and save it, which calculates them.';

interface XmlCell {
  reference: string;
  column: number;
  type: string;
  style: number;
  text: string;
  hasFormula: boolean;
}

/** What the cells of one column have shown so far. */
class ColumnFacts {
  values = 0;
  numbers = 0;
  percents = 0;
  timesOfDay = 0;
  /** Formulas with no stored value, with the 0 that a library stores in its place, and with a real one. */
  emptyFormulas = 0;
  zeroFormulas = 0;
  calculatedFormulas = 0;
  firstUncalculated?: string;

  get isUncalculated(): boolean {
    const uncalculated = this.emptyFormulas + (this.calculatedFormulas > 0 ? 0 : this.zeroFormulas);
    return uncalculated > 0 && uncalculated >= this.values + this.calculatedFormulas;
  }
}

/** `36:00:00` for a day and a half. */
function formatElapsed(days: number): string {
  const milliseconds = Math.round(days * 86_400_000);
  return Math.floor(milliseconds / 3_600_000) + formatDateTime(milliseconds / 1000).slice(13);
}

function valueOf({ text, type, style }: XmlCell, workbook: Workbook): Cell {
  if (type === 's') return workbook.strings[Number(text)] ?? null;
  if (type === 'b') return text === '1';
  const number = Number(text);
  if (type !== 'n' || !Number.isFinite(number)) return unescapeText(text);
  const format = workbook.formats[style];
  if (typeof format === 'number' && /^\d+$/.test(text) && text.length < format)
    return text.padStart(format, '0');
  if ((format !== 'date' && format !== 'elapsed') || number < 0 || number > 2_900_000) return number;
  if (format === 'elapsed') return formatElapsed(number);
  const time = formatDateTime(fromSpreadsheetDays(number + workbook.dayShift));
  return number < 1 ? time.slice(11).replace(/^(.{5}):00$/, '$1') : time;
}

/** `C7` → 2. */
function columnOf(reference: string): number {
  return (
    [...reference.replace(/[^A-Z]/g, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1
  );
}

class SheetReader {
  readonly columns = new Map<number, ColumnFacts>();

  constructor(
    private readonly part: PlainFile,
    private readonly workbook: Workbook,
    private readonly context: ReadContext,
  ) {}

  /** A sheet leaves out empty cells and rows. They are put back: an empty row between two others has no cells. */
  async *rows(): AsyncIterable<RawRecord[]> {
    const ready: RawRecord[] = [];
    let row: RawRecord = { line: 0, cells: [] };
    let cell: XmlCell = { reference: '', column: -1, type: 'n', style: 0, text: '', hasFormula: false };
    let [width, lastLine] = [0, 0];
    const visitor: XmlVisitor = {
      open(tag, { r, t = 'n', s }) {
        if (tag === 'row') [row, cell.column] = [{ line: r ? Number(r) : row.line + 1, cells: [] }, -1];
        if (tag === 'f') cell.hasFormula = true;
        if (tag !== 'c') return;
        const column = r ? columnOf(r) : cell.column + 1;
        cell = {
          reference: r ?? `${column + 1} of row ${row.line}`,
          column,
          type: t,
          style: Number(s ?? 0),
          text: '',
          hasFormula: false,
        };
      },
      text(content, path) {
        if (path.at(-1) === 'v' || (path.at(-1) === 't' && !path.includes('rPh'))) cell.text += content;
      },
      close: (tag) => {
        if (tag === 'row' && row.cells.length > 0) {
          while (++lastLine < Math.min(row.line, MAX_SHEET_ROWS)) ready.push({ line: lastLine, cells: [] });
          ready.push(row);
        }
        if (tag !== 'c' || (cell.text === '' && !cell.hasFormula)) return;
        requireColumnCount(this.part.name, cell.column + 1, this.context.limits);
        this.observe(cell);
        if (cell.text === '') return;
        row.cells[cell.column] = valueOf(cell, this.workbook);
        width = Math.max(width, cell.column + 1);
      },
    };
    const padded = ({ line, cells }: RawRecord) => ({
      line,
      cells: Array.from({ length: cells.length && width }, (_, i) => cells[i] ?? null),
    });
    yield* streamXml(this.part, visitor, () => ready.splice(0).map(padded));
  }

  private observe({ reference, column, type, style, text, hasFormula }: XmlCell): void {
    let facts = this.columns.get(column);
    if (!facts) this.columns.set(column, (facts = new ColumnFacts()));
    if (type === 'n' && text !== '') facts.numbers++;
    if (type === 'n' && text !== '' && this.workbook.formats[style] === 'percent') facts.percents++;
    if (type === 'n' && text !== '' && this.workbook.formats[style] === 'date' && Number(text) < 1)
      facts.timesOfDay++;
    if (!hasFormula) facts.values++;
    else if (text === '0' && this.workbook.awaitsCalculation) {
      facts.zeroFormulas++;
      facts.firstUncalculated ??= reference;
    } else if (text !== '' || type === 'str') facts.calculatedFormulas++;
    else if (facts.emptyFormulas++ === 0) {
      facts.firstUncalculated ??= reference;
      this.context.warnings.add(
        `Cell ${reference} of ${quote(this.part.name)} has a formula that was never calculated, and such cells were read as missing. ${recalculate}`,
      );
    }
  }
}

/** The table on one sheet. Its first rows show which columns hold percentages, or formulas with no values. */
export async function openSheet(
  part: PlainFile,
  workbook: Workbook,
  context: ReadContext,
): Promise<RawTable | undefined> {
  const reader = new SheetReader(part, workbook, context);
  const table = await openGrid(part.name, () => reader.rows(), context, true);
  if (!table) return undefined;
  const [notations, timesOfDay, unusable] = [
    new Map<number, Notation>(),
    new Set<number>(),
    new Map<number, string>(),
  ];
  for (const [position, facts] of reader.columns) {
    if (facts.percents > facts.numbers / 2) notations.set(position, { percent: 'fraction' });
    if (facts.timesOfDay > 0) timesOfDay.add(position);
    if (!facts.isUncalculated || position >= table.header.length) continue;
    unusable.set(
      position,
      `Column ${quote(table.header[position])} of ${quote(part.name)} holds formulas that were never calculated, such as cell ${facts.firstUncalculated}, so it has no values. ${recalculate}`,
    );
  }
  return { ...table, notations, timesOfDay, unusable };
}
