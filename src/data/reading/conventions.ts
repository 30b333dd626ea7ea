import { quote, Unprocessable } from '../../common/errors';
import type { ColumnType } from '../values/cell';
import type { DateOrder } from '../values/datetimes';
import type { Notation } from '../values/notation';
import type { DecimalMark } from '../values/numbers';
import { sqlTypeOf, type RawTable } from '../tables/raw-table';
import type { ReadOptions } from '../tables/read-options';
import type { ColumnSurvey, Votes } from './survey';

export interface SurveyedColumn {
  name: string;
  type: ColumnType;
  position: number;
  survey: ColumnSurvey;
  /** For rows that are to be scored: how the model's training file wrote the column. */
  notation?: Notation;
}

export interface Convention {
  mark: DecimalMark;
  order: DateOrder;
}

/** A choice that the file's values left open. */
export interface Ambiguity {
  message: string;
  /** Whether neither reading is the likelier one, so that the user must choose. */
  blocks: boolean;
}

function winner<T>(votes: Votes[], first: T, second: T): T | undefined {
  const [forFirst, forSecond] = votes.reduce(([a, b], each) => [a + each.first, b + each.second], [0, 0]);
  if (forFirst + forSecond === 0) return undefined;
  return forFirst >= forSecond ? first : second;
}

const markShownBy = (columns: SurveyedColumn[]): DecimalMark | undefined =>
  winner<DecimalMark>(
    columns.map(({ survey }) => survey.marks),
    'point',
    'comma',
  );

/** What a file's numeric columns show together. */
interface FileMarks {
  shown?: DecimalMark;
  /** The mark of the columns that are not written as the training file's were. */
  changed?: DecimalMark;
  /** A number whose ambiguous mark seems to part thousands. */
  grouped?: string;
}

function marksOf(numbers: SurveyedColumn[]): FileMarks {
  const changed = numbers.filter((column) => markShownBy([column]) !== (column.notation?.decimal ?? 'point'));
  return {
    shown: markShownBy(numbers),
    changed: markShownBy(changed),
    grouped: numbers.find(showsThousands)?.survey.marks.ambiguous,
  };
}

/** The training file's mark, unless other columns show that this file is written in another way. */
function trainingMark({ notation = {}, survey }: SurveyedColumn, file: FileMarks): DecimalMark | undefined {
  const { decimal, thousands } = notation;
  // A file that had a decimal point, and never a comma, says nothing about one.
  if (decimal === 'point' && thousands !== ',' && survey.marks.ambiguous?.includes(',')) return undefined;
  return decimal && (file.changed ?? decimal);
}

/**
 * Whether a column's ambiguous marks part thousands: `980` stands beside `1.712` and `2.048` with no other decimals,
 * or an amount such as `266.457 €` would have three.
 */
function showsThousands({ survey }: SurveyedColumn): boolean {
  const { marks, largestUnmarked, smallestAmbiguous } = survey;
  if (/\.\d{3}\s?€$/.test(marks.ambiguous ?? '')) return true;
  // 100 and 999 are as likely to be a limit or a code.
  const nearsThousand = largestUnmarked > 100 && largestUnmarked < 999;
  return nearsThousand && marks.ambiguousCount > 1 && smallestAmbiguous < largestUnmarked / 10;
}

function chooseMark(
  column: SurveyedColumn,
  file: FileMarks,
  table: RawTable,
  ambiguities: Ambiguity[],
): DecimalMark {
  const { marks } = column.survey;
  const own = markShownBy([column]);
  const { shown: others, grouped } = file;
  const where = `in column ${quote(column.name)} of ${quote(table.name)}`;
  if (own === 'comma' && others === 'point' && column.notation?.decimal !== 'comma') {
    ambiguities.push({
      blocks: false,
      message: `Commas ${where} were read as decimal marks, though other columns use a point.`,
    });
  }
  const mark = own ?? trainingMark(column, file) ?? others;
  if (mark) return mark;
  if (grouped) {
    const [chosen, other] = grouped.includes(',')
      ? (['point', 'comma'] as const)
      : (['comma', 'point'] as const);
    const message = `Numbers such as ${quote(grouped)} in ${quote(table.name)} were read with a ${other} between thousands. If that is wrong, add ?decimal=${other}.`;
    ambiguities.push({ blocks: false, message });
    return chosen;
  }
  if (!marks.ambiguous) return 'point';
  const hasComma = marks.ambiguous.includes(',');
  const value = `${quote(marks.ambiguous)} ${where}`;
  if (hasComma && table.separator !== ',') {
    ambiguities.push({
      blocks: true,
      message: `The comma of ${value} may mark decimals or thousands. Say which with ?decimal=comma or ?decimal=point.`,
    });
  } else if (hasComma || table.separator === ';') {
    const reading = hasComma ? 'with a comma between thousands' : 'with a decimal point';
    ambiguities.push({
      blocks: false,
      message: `${value} was read ${reading}. If that is wrong, add ?decimal=comma.`,
    });
  }
  return 'point';
}

function chooseOrder(
  column: SurveyedColumn,
  fileOrder: DateOrder | undefined,
  table: RawTable,
  ambiguities: Ambiguity[],
): DateOrder {
  const { orders } = column.survey;
  const order = winner<DateOrder>([orders], 'mdy', 'dmy') ?? column.notation?.dateOrder ?? fileOrder;
  if (!orders.ambiguous) return order ?? 'mdy';
  const value = `${quote(orders.ambiguous)} in column ${quote(column.name)} of ${quote(table.name)}`;
  const ask = 'Say which with ?dateOrder=mdy or ?dateOrder=dmy.';
  if (Math.min(orders.first, orders.second) > (orders.first + orders.second) / 20) {
    ambiguities.push({
      blocks: true,
      message: `${value} stands among dates with the month first and others with the day first. ${ask}`,
    });
  }
  if (order) return order;
  if (/^\d+\./.test(orders.ambiguous)) return 'dmy';
  ambiguities.push(
    table.separator === ';' && !/[ap]m/i.test(orders.ambiguous)
      ? { blocks: true, message: `${value} may have the month or the day first. ${ask}` }
      : {
          blocks: false,
          message: `${value} was read with the month first. If the day is first, add ?dateOrder=dmy.`,
        },
  );
  return 'mdy';
}

/**
 * Each column's decimal mark and date order: by the file's own types, by the option, by the column's values, by the
 * model's notation, or by the values of the file's other columns.
 */
export function chooseConventions(
  table: RawTable,
  columns: SurveyedColumn[],
  options: ReadOptions,
): { conventions: Convention[]; ambiguities: Ambiguity[] } {
  const ambiguities: Ambiguity[] = [];
  const isWrittenNumber = ({ type, position }: SurveyedColumn) =>
    type === 'number' && sqlTypeOf(table, position) === 'VARCHAR';
  const marks = marksOf(columns.filter(isWrittenNumber));
  const orders = columns.filter(({ type }) => type === 'datetime').map(({ survey }) => survey.orders);
  const order = winner<DateOrder>(orders, 'mdy', 'dmy');
  const conventions = columns.map((column) => ({
    mark: isWrittenNumber(column)
      ? (options.decimal ?? chooseMark(column, marks, table, ambiguities))
      : 'point',
    order:
      column.type === 'datetime'
        ? (options.dateOrder ?? chooseOrder(column, order, table, ambiguities))
        : 'mdy',
  }));
  return { conventions, ambiguities };
}

/** Once no more values can settle them, ambiguities become an error or warnings. */
export function reportAmbiguities(ambiguities: Ambiguity[], warnings: Set<string>): void {
  const blocking = ambiguities.find(({ blocks }) => blocks);
  if (blocking) throw new Unprocessable(blocking.message);
  for (const { message } of ambiguities) warnings.add(message);
}

export function hoursWarning(column: string, table: RawTable): string {
  return `No value in column ${quote(column)} of ${quote(table.name)} is above 24, so they were read as hours: 19 is 19:00. For minutes past midnight, write 0019.`;
}
