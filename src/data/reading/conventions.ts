import { quote, Unprocessable } from '../../common/errors';
import type { ColumnType } from '../values/cell';
import type { DateOrder } from '../values/datetimes';
import type { DecimalMark } from '../values/numbers';
import { sqlTypeOf, type RawTable } from '../tables/raw-table';
import type { ReadOptions } from '../tables/read-options';
import type { ColumnSurvey, Votes } from './survey';

export interface SurveyedColumn {
  name: string;
  type: ColumnType;
  position: number;
  survey: ColumnSurvey;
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

/** This many values settle any number of ambiguous ones, and so does one for each twenty of those. */
const ENOUGH_VOTES = 10;

/** The convention that more of the telling values have, unless they are so few beside `own`'s ambiguous ones that they may be slips. */
function winner<T>(votes: Votes[], own: Votes, first: T, second: T): T | undefined {
  const [forFirst, forSecond] = votes.reduce(([a, b], each) => [a + each.first, b + each.second], [0, 0]);
  const most = Math.max(forFirst, forSecond);
  if (most === 0 || most < Math.min(ENOUGH_VOTES, own.ambiguousCount / 20)) return undefined;
  return forFirst >= forSecond ? first : second;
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
  numbers: SurveyedColumn[],
  table: RawTable,
  ambiguities: Ambiguity[],
): DecimalMark {
  const { marks } = column.survey;
  const shownBy = (columns: SurveyedColumn[]) =>
    winner<DecimalMark>(
      columns.map(({ survey }) => survey.marks),
      marks,
      'point',
      'comma',
    );
  const [own, others] = [shownBy([column]), shownBy(numbers)];
  const where = `in column ${quote(column.name)} of ${quote(table.name)}`;
  if (own === 'comma' && others === 'point') {
    ambiguities.push({
      blocks: false,
      message: `Commas ${where} were read as decimal marks, though other columns use a point.`,
    });
  }
  const mark = own ?? others;
  if (mark) return mark;
  const grouped = numbers.find(showsThousands)?.survey.marks.ambiguous;
  if (grouped) {
    const [chosen, other] = grouped.includes(',')
      ? (['point', 'comma'] as const)
      : (['comma', 'point'] as const);
    const message = `Numbers such as ${quote(marks.ambiguous ?? grouped)} ${where} were read with a ${other} between thousands. If that is wrong, add ?decimal=${other}.`;
    if (marks.ambiguous) ambiguities.push({ blocks: false, message });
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
  times: Votes[],
  table: RawTable,
  ambiguities: Ambiguity[],
): DateOrder {
  const { orders } = column.survey;
  const order =
    winner<DateOrder>([orders], orders, 'mdy', 'dmy') ?? winner<DateOrder>(times, orders, 'mdy', 'dmy');
  if (!orders.ambiguous) return order ?? 'mdy';
  const value = `${quote(orders.ambiguous)} in column ${quote(column.name)} of ${quote(table.name)}`;
  const ask = 'Say which with ?dateOrder=mdy or ?dateOrder=dmy.';
  const fewer = Math.min(orders.first, orders.second);
  if (fewer > (orders.first + orders.second) / 20 && (fewer > 1 || orders.ambiguousCount < 20)) {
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
 * Each column's decimal mark and date order: by the file's own types, by the option, by most of the column's values,
 * or by those of the file's other columns.
 */
export function chooseConventions(
  table: RawTable,
  columns: SurveyedColumn[],
  options: ReadOptions,
): { conventions: Convention[]; ambiguities: Ambiguity[] } {
  const ambiguities: Ambiguity[] = [];
  const isWrittenNumber = ({ type, position }: SurveyedColumn) =>
    type === 'number' && sqlTypeOf(table, position) === 'VARCHAR';
  const numbers = columns.filter(isWrittenNumber);
  const orders = columns.filter(({ type }) => type === 'datetime').map(({ survey }) => survey.orders);
  const conventions = columns.map((column) => ({
    mark: isWrittenNumber(column)
      ? (options.decimal ?? chooseMark(column, numbers, table, ambiguities))
      : 'point',
    order:
      column.type === 'datetime'
        ? (options.dateOrder ?? chooseOrder(column, orders, table, ambiguities))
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
