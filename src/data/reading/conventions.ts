import { quote, Unprocessable } from '../../common/errors';
import type { ColumnType } from '../values/cell';
import type { DateOrder } from '../values/datetimes';
import type { DecimalMark } from '../values/numbers';
import type { RawTable } from '../tables/raw-table';
import type { ReadOptions } from '../tables/read-options';
import type { ColumnSurvey, Votes } from './survey';

export interface SurveyedColumn {
  name: string;
  type: ColumnType;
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

function winner<T>(votes: Votes[], first: T, second: T): T | undefined {
  const [forFirst, forSecond] = votes.reduce(([a, b], each) => [a + each.first, b + each.second], [0, 0]);
  if (forFirst + forSecond === 0) return undefined;
  return forFirst >= forSecond ? first : second;
}

function chooseMark(
  column: SurveyedColumn,
  all: Votes[],
  table: RawTable,
  ambiguities: Ambiguity[],
): DecimalMark {
  const { marks } = column.survey;
  const [own, others] = [[marks], all].map((votes) => winner<DecimalMark>(votes, 'point', 'comma'));
  const where = `in column ${quote(column.name)} of ${quote(table.name)}`;
  if (own === 'comma' && others === 'point') {
    ambiguities.push({
      blocks: false,
      message: `Commas ${where} were read as decimal marks, though other columns use a point.`,
    });
  }
  const mark = own ?? others;
  if (mark || !marks.ambiguous) return mark ?? 'point';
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
  all: Votes[],
  table: RawTable,
  ambiguities: Ambiguity[],
): DateOrder {
  const { orders } = column.survey;
  const order = winner<DateOrder>([orders], 'mdy', 'dmy') ?? winner<DateOrder>(all, 'mdy', 'dmy');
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

/** Each column's decimal mark and date order: by the option, by its own values, or by those of the file's other columns. */
export function chooseConventions(
  table: RawTable,
  columns: SurveyedColumn[],
  options: ReadOptions,
): { conventions: Convention[]; ambiguities: Ambiguity[] } {
  const ambiguities: Ambiguity[] = [];
  const marks = columns.filter(({ type }) => type === 'number').map(({ survey }) => survey.marks);
  const orders = columns.filter(({ type }) => type === 'datetime').map(({ survey }) => survey.orders);
  const conventions = columns.map((column) => ({
    mark:
      column.type === 'number' ? (options.decimal ?? chooseMark(column, marks, table, ambiguities)) : 'point',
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
