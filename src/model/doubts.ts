import { quoteAll } from '../common/errors';
import type { ColumnType } from '../data/values/cell';
import {
  formatDateTime,
  hasAmbiguousOrder,
  isSpreadsheetDays,
  readTime,
  readTimeCount,
  readWrittenTime,
} from '../data/values/datetimes';
import { hourAsClockTime } from '../data/values/normalize';
import type { Notation } from '../data/values/notation';
import { hasAmbiguousMark, isPlainNumber, readAmount, type Amount } from '../data/values/numbers';
import { readQuantity } from '../ml/features/quantity';
import type { WarningCause } from './warning-groups';

/** What a model knows of how one of its inputs is written. */
export interface ColumnRecord extends Notation {
  /** Of a text that is read as a number with a unit: the units that training had. */
  units?: readonly string[];
  /** Whether it is a time of day that some files give as an hour. */
  mayBeHours?: boolean;
  /** Whether the model's library answers for an infinite number. */
  mayBeInfinite?: boolean;
}

/** Why a value that was scored may have been misread. The message reads on from the value. */
export interface Doubt {
  cause: WarningCause;
  message: string;
}

const guessed = (message: string): Doubt => ({ cause: 'guessed', message });

function numberDoubt(
  cell: string | number,
  { decimal, unit, mayBeHours, clockHours }: ColumnRecord,
): Doubt | undefined {
  if (mayBeHours && !clockHours && hourAsClockTime(cell) !== cell && Number(cell) > 0)
    return guessed('was read as minutes past midnight. Write an hour such as 19:00 as 1900');
  if (typeof cell !== 'string') return undefined;
  if (decimal === 'comma' && cell.includes('.') && !readAmount(cell.trim(), 'comma', unit))
    return guessed('was read with a decimal point, which training did not have');
  if (decimal || !cell.includes(',') || !hasAmbiguousMark(cell.trim(), unit)) return undefined;
  return guessed('was read with a comma between thousands. If that is wrong, add ?decimal=comma');
}

function offsetDoubt(text: string, { dateOrder = 'mdy', offsets }: ColumnRecord): Doubt | undefined {
  // A count since 1970 is read by `epoch`.
  if (offsets === undefined || isPlainNumber(text)) return undefined;
  const { offset } = readWrittenTime(text, dateOrder);
  if (offsets && offset === undefined)
    return { cause: 'time-zone', message: "has no offset, and training's times had one. It was read as UTC" };
  if (offsets === false && offset)
    return {
      cause: 'time-zone',
      message: "has an offset, and training's times had none. It was converted to UTC",
    };
  return undefined;
}

function orderDoubt(text: string, { dateOrder }: ColumnRecord): Doubt | undefined {
  if (dateOrder && /^\d\d?\D/.test(text) && Number.isNaN(readTime(text, dateOrder).seconds))
    return guessed('was read with the day and the month in the other order than in training');
  if (dateOrder || !hasAmbiguousOrder(text)) return undefined;
  return guessed('was read with the month first. If the day is first, add ?dateOrder=dmy');
}

function quantityDoubt(text: string, units: readonly string[]): Doubt | undefined {
  const unit = readQuantity(text)?.unit;
  if (unit === '' || (unit !== undefined && units.includes(unit))) return undefined;
  const known = quoteAll(units.map((each) => (each === ':' ? 'h:mm' : each)));
  return { cause: 'unseen', message: `is no number in ${known}, as training had. It was scored as missing` };
}

/** About a value that could be read, and is not missing. It depends on nothing but the value and the model. */
export function doubtAbout(cell: string | number, type: ColumnType, record: ColumnRecord): Doubt | undefined {
  if (type === 'number') return numberDoubt(cell, record);
  if (type === 'category') return record.units && quantityDoubt(String(cell).trim(), record.units);
  const text = String(cell).trim();
  return orderDoubt(text, record) ?? offsetDoubt(text, record);
}

/** The one other reading of a value that does not fit, where the model's record leaves that open. */
export function otherReading(
  text: string,
  type: ColumnType,
  { decimal, unit, dateOrder }: ColumnRecord,
): (Doubt & { cell: Amount | string }) | undefined {
  if (type === 'number') {
    const cell = decimal || !/[.,]/.test(text) ? undefined : readAmount(text, 'comma', unit);
    return cell && { cell, ...guessed('was read with a decimal comma, which training did not have') };
  }
  if (type !== 'datetime') return undefined;
  const dayFirst = readWrittenTime(text, 'dmy');
  if (!dateOrder && !Number.isNaN(dayFirst.seconds)) {
    const cell = formatDateTime(dayFirst.seconds) + (dayFirst.isInstant ? 'Z' : '');
    return {
      cell,
      ...guessed('was read with the day first. If all the dates have it first, add ?dateOrder=dmy'),
    };
  }
  const count = readAmount(text.replace(',', '.'), 'point')?.value ?? NaN;
  const { seconds } = readTimeCount(count, undefined);
  if (Number.isNaN(seconds)) return undefined;
  const reading = isSpreadsheetDays(count)
    ? "a spreadsheet's count of days"
    : 'a wall time counted from 1970. If it is a UTC instant, add ?epoch=utc';
  return { cell: formatDateTime(seconds), ...guessed(`was read as ${reading}`) };
}

/** What would let a value be read that does not fit the model's record, as a sentence to follow the error. */
export function remedyFor(
  text: string,
  type: ColumnType,
  { decimal, dateOrder = 'mdy', unit }: ColumnRecord,
): string {
  const advice = (option: string) => ` If all the rows are written in that way, add ?${option}.`;
  if (type === 'number')
    return decimal === 'point' && readAmount(text, 'comma', unit) ? advice('decimal=comma') : '';
  const other = dateOrder === 'mdy' ? 'dmy' : 'mdy';
  return Number.isNaN(readWrittenTime(text, other).seconds) ? '' : advice(`dateOrder=${other}`);
}
