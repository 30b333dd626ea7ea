import { InvalidInput, quote, quoteAll, Unprocessable } from '../../common/errors';
import type { Cell } from '../values/cell';
import { isCurrency } from '../values/currencies';
import { isKnownUnit } from '../values/units';
import { readWrittenTime } from '../values/datetimes';
import { isMissingQuantity } from '../values/missing';
import { nameKey } from '../values/names';
import { readNumber } from '../values/numbers';
import { givenNames } from '../tables/column-names';
import { isBlank, type RawRecord, type ReadContext } from '../tables/raw-table';

/** Where a grid's table starts. */
export interface Layout {
  header: string[];
  writtenHeader?: string[];
  /** Cells past the header and within this many stand beside the table. Any further ones are surplus. */
  gridWidth?: number;
  /** Records before this line are no rows. */
  firstLine: number;
  readAs?: { headerLine: number };
}

export class NoHeader extends Unprocessable {
  constructor(
    readonly columns: number,
    message: string,
  ) {
    super(message);
  }
}

const textOf = (cell: Cell | undefined): string => String(cell ?? '').trim();
const filled = ({ cells }: RawRecord): number => cells.filter((cell) => !isBlank(cell)).length;
const isWord = (cell: Cell | undefined): boolean => !isMissingQuantity(textOf(cell)) && !isQuantity(cell);

const isNumber = (cell: Cell | undefined): boolean =>
  (['point', 'comma'] as const).some((mark) => !Number.isNaN(readNumber(textOf(cell), mark)));

/** Whether a cell is a number or a time, under any convention. */
export function isQuantity(cell: Cell | undefined): boolean {
  const text = textOf(cell);
  if (!/\d/.test(text)) return false;
  return (
    isNumber(text) ||
    (['mdy', 'dmy'] as const).some((order) => !Number.isNaN(readWrittenTime(text, order).seconds))
  );
}

/** The longer of two equally common lengths, since titles are short. */
export function commonestLength(rows: RawRecord[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** The columns that mostly hold numbers or times. */
function quantityColumns(rows: RawRecord[]): number[] {
  const judged = rows.slice(0, 20);
  return Array.from({ length: commonestLength(judged) }, (_, column) => column).filter((column) => {
    const cells = judged.map((row) => row.cells[column]).filter((cell) => !isMissingQuantity(textOf(cell)));
    return cells.filter(isQuantity).length > cells.length / 2;
  });
}

/** Years, or pandas' 0, 1, 2, are names although they are numbers. */
function countsUp(quantities: Cell[]): boolean {
  const numbers = quantities.map((cell) => Number(textOf(cell)));
  const years = numbers.every(
    (year, i) => Number.isInteger(year) && year > (numbers[i - 1] ?? 1800) && year < 2200,
  );
  return numbers.length > 1 && (years || numbers.every((number, i) => number === i));
}

/** Whether a word, or a date, stands above a column of something else. */
function namesQuantities(row: RawRecord, below: RawRecord[]): boolean {
  const isDateAboveNumbers = (column: number) =>
    isQuantity(row.cells[column]) &&
    !isNumber(row.cells[column]) &&
    below.slice(0, 20).every(({ cells }) => isNumber(cells[column]));
  return quantityColumns(below).some((column) => isWord(row.cells[column]) || isDateAboveNumbers(column));
}

function looksLikeData(row: RawRecord, below: RawRecord[]): boolean {
  const quantities = row.cells.filter(isQuantity);
  return quantities.length > 0 && !countsUp(quantities) && !namesQuantities(row, below);
}

/** How many rows are titles, comments or names of groups of columns. */
function countTitles(rows: RawRecord[]): number {
  const length = commonestLength(rows);
  const fullest = Math.max(...rows.filter(({ cells }) => cells.length === length).map(filled));
  const isTitle = (row: RawRecord, index: number): boolean => {
    const next = rows.at(index + 1);
    if (!next) return false;
    if (
      /^(#|\/\/|```)/.test(textOf(row.cells[0])) &&
      (row.cells.length !== length || !next.cells.some(isQuantity))
    )
      return true;
    if (isBlank(row.cells[0]) && filled(row) === fullest - 1) return false;
    const namesFollow = () => !next.cells.some(isQuantity) && namesQuantities(next, rows.slice(index + 2));
    return filled(row) <= (2 * fullest) / 3 || (filled(row) < filled(next) && namesFollow());
  };
  const count = rows.findIndex((row, index) => !isTitle(row, index));
  if (!looksLikeData(rows[count], rows.slice(count + 1))) return count;
  // Titles lead to a header. These led to data, so the header was among them, with rows longer than itself.
  const header = rows.slice(0, count).findLastIndex((row) => filled(row) > 1 && !row.cells.some(isQuantity));
  return header < 0 ? count : header;
}

const isPlainlyUnit = (text: string): boolean =>
  /^([[(].*[\])])?$/.test(text) || isKnownUnit(text.normalize('NFKC')) || isCurrency(text, 'after');

/** Units under the names, or a rule drawn with dashes. Where every row counts, only a known unit is taken for one. */
function isSubheading(row: RawRecord, below: RawRecord[], keepsEveryRow = false): boolean {
  const texts = row.cells.map(textOf);
  const rule = keepsEveryRow ? /^(:?[-=]{3,}[-=+:]*)?$/ : /^(:?[-=][-=+:]*)?$/;
  if (texts.every((text) => rule.test(text))) return true;
  const quantities = quantityColumns(below);
  const isUnit = (text: string, column: number) =>
    quantities.includes(column)
      ? text.length <= 20 && !isQuantity(text) && (!keepsEveryRow || isPlainlyUnit(text))
      : /^(-|[[(].*[\])])?$/.test(text);
  return quantities.length > 1 && texts.every(isUnit) && texts.some(isWord);
}

/** R writes no name above its row names, so that its rows are one longer than their header. */
function hasRowNames(header: RawRecord, below: RawRecord[]): boolean {
  const { length } = header.cells;
  const longer = below.every(({ cells }) => cells.length === length + 1);
  const distinct = new Set(below.map(({ cells }) => cells[0])).size === below.length;
  return (
    below.length > 1 &&
    longer &&
    distinct &&
    below.filter(({ cells }) => !isBlank(cells[length])).length > below.length / 2
  );
}

/** How many columns stand left of an empty one, if only a note or a short list is to the right of it. */
function widthBeforeNotes(names: string[], rows: RawRecord[]): number {
  const isGap = (name: string, column: number) =>
    name === '' &&
    names.slice(0, column).filter(Boolean).length > 1 &&
    rows.every(({ cells }) => isBlank(cells[column])) &&
    rows.filter(({ cells }) => !cells.slice(column).every(isBlank)).length < rows.length / 2;
  const gap = names.findIndex(isGap);
  return gap < 0 ? names.length : gap;
}

/** Without the columns at the end that have no name and no value: a separator after the last field makes one. */
function trimmed(names: string[], rows: RawRecord[]): string[] {
  let length = names.length;
  const unused = (column: number) =>
    rows.filter(({ cells }) => !isBlank(cells[column])).length <= rows.length / 2;
  while (length > 1 && names[length - 1] === '' && unused(length - 1)) length--;
  return names.slice(0, length);
}

function layoutWithNames(name: string, names: string[], rows: RawRecord[], context: ReadContext): Layout {
  const [first, ...below] = rows;
  const length = commonestLength(rows);
  if (
    names.length > length ||
    trimmed([...names, ...Array<string>(length - names.length).fill('')], rows).length > names.length
  ) {
    throw new InvalidInput(
      `?columns= names ${names.length} columns, but ${quote(name)} has ${length}. Name each one in order, or map names as in ?columns=fare_amount:amt.`,
    );
  }
  const repeats = names.every((each, column) => nameKey(each) === nameKey(textOf(first.cells[column])));
  const replaces = !first.cells.some(isQuantity) && namesQuantities(first, below);
  if (replaces && !repeats) context.warnings.add(`?columns= replaced the header of ${quote(name)}.`);
  return { header: names, firstLine: first.line + (repeats || replaces ? 1 : 0) };
}

/** Finds the header among a grid's first records that are not blank. */
export function findLayout(name: string, records: RawRecord[], context: ReadContext): Layout {
  const { headerLine, columns } = context.options;
  const names = givenNames(columns);
  let start = headerLine ? records.findIndex(({ line }) => line >= headerLine) : countTitles(records);
  if (start < 0) throw new InvalidInput(`?headerLine=${headerLine} is past the start of ${quote(name)}.`);
  if (names && !headerLine) start = records.findIndex((row, i) => i === start || row.cells.some(isQuantity));
  const [first, ...below] = records.slice(start);
  if (start > 0 && !headerLine) {
    context.warnings.add(
      `The text above line ${first.line} of ${quote(name)} was skipped as a title. If the header is there, give its line with ?headerLine=.`,
    );
  }
  if (names) return layoutWithNames(name, names, [first, ...below], context);
  if (!headerLine && looksLikeData(first, below)) {
    throw new NoHeader(
      first.cells.length,
      `${quote(name)} seems to have no header: line ${first.line} holds ${quoteAll(first.cells.map(textOf), 5)}. ` +
        `Name its ${first.cells.length} columns in order with ?columns=a,b,c or, if those are names, add ?headerLine=${first.line}.`,
    );
  }
  return layoutUnder(name, first, below, context);
}

function layoutUnder(name: string, first: RawRecord, below: RawRecord[], context: ReadContext): Layout {
  const written = [
    ...(hasRowNames(first, below) ? [''] : []),
    ...first.cells.map((cell) => String(cell ?? '')),
  ];
  const header = written.map(textOf);
  const keepsAll = context.keepsEveryRow ?? context.options.headerLine;
  const beside = header.splice(keepsAll ? header.length : widthBeforeNotes(header, below)).filter(Boolean);
  if (beside.length > 0) {
    context.warnings.add(
      `${quoteAll(beside, 5)} in ${quote(name)} was ignored as a note beside the table. If it names a column, add ?headerLine=${first.line}.`,
    );
  }
  const subheading = below.length > 1 && isSubheading(below[0], below.slice(1), context.keepsEveryRow);
  if (subheading)
    context.warnings.add(`Line ${below[0].line} of ${quote(name)} was skipped as part of the header.`);
  return {
    header: trimmed(header, below),
    writtenHeader: written,
    readAs: { headerLine: first.line },
    gridWidth: Math.min(written.length, commonestLength(below)),
    firstLine: (subheading ? below[0] : first).line + 1,
  };
}
