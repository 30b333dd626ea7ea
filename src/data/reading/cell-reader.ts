import { quote } from '../../common/errors';
import type { ReadContext } from '../tables/raw-table';
import { missingCodesOf } from '../values/value-options';
import { literalCategory, parseCategory, parseSpelledCategory, type Spellings } from '../values/categories';
import { BadValue, type Cell, type ColumnType, type Value } from '../values/cell';
import {
  formatDateTime,
  isSpreadsheetDays,
  notADateTime,
  readTimeCount,
  readTime,
  storedTime,
  wallTimeIn,
  type WrittenTime,
} from '../values/datetimes';
import { isMissingCategory, isMissingQuantity } from '../values/missing';
import { missingCodeTest } from '../values/missing-codes';
import { hourAsClockTime, valueInColumn } from '../values/normalize';
import type { Notation } from '../values/notation';
import { decodeNumberCodes, type NumberCodes } from '../values/number-codes';
import { Amount, isInfinity, parseNumber, readAmount, readNumber } from '../values/numbers';
import type { Convention } from './conventions';

/** How to read one column of one file. */
export interface ColumnPlan extends Convention {
  name: string;
  /** Its place in the file. */
  position: number;
  type: ColumnType;
  /** Its unit, and what else is settled before the reading starts. */
  notation: Notation;
  /** The unit that the file's own types give its numbers. */
  typedUnit?: string;
  /** Whether its text is kept as written, and if so whether text such as `NA` is a value too. */
  literal?: 'except-missing' | 'all';
  /** Of whole numbers: the later value that would make them codes. One that is `long` always would. */
  mayHoldCodes?: 'long' | 'padded';
  /** Whether a row is dropped if this cell cannot be read. Otherwise the cell is missing. */
  isEssential?: boolean;
  spellings?: Spellings;
  codes?: NumberCodes;
  /** The zone to which a time with an offset is converted. */
  timeZone: string;
}

/** Gives a number, an amount, a category, or a time in ISO form. Throws `BadValue`. */
export type CellReader = (cell: Cell) => Value | Amount;

function dateTimeReader(
  { name, timeZone, order, notation }: ColumnPlan,
  { options, warnings }: Pick<ReadContext, 'options' | 'warnings'>,
): CellReader {
  const epoch = options.epoch ?? notation.epoch;
  const asDays = `Numbers in column ${quote(name)} were read as a spreadsheet's count of days since 1900.`;
  const asWallTime = `Numbers in column ${quote(name)} were read as wall times counted from 1970, as pandas writes them. If they are UTC instants, add ?epoch=utc.`;
  function readCount(count: number): WrittenTime {
    const time = readTimeCount(count, epoch);
    if (isSpreadsheetDays(count)) warnings.add(asDays);
    else if (!epoch && !Number.isNaN(time.seconds)) warnings.add(asWallTime);
    return time;
  }
  return (cell) => {
    const text = String(cell ?? '').trim();
    let time = readTime(text, order);
    if (Number.isNaN(time.seconds)) {
      if (isMissingQuantity(text)) return null;
      time = readCount(readNumber(text.replace(',', '.'), 'point'));
    }
    if (Number.isNaN(time.seconds)) throw new BadValue(notADateTime);
    if (storedTime.test(text)) return text;
    return formatDateTime(wallTimeIn(timeZone, time));
  };
}

function numberReader({ mark, codes, notation, typedUnit }: ColumnPlan): CellReader {
  const { unit, dashIsZero, clockHours } = notation;
  const typed = (value: number | null) =>
    typedUnit && value !== null ? new Amount(value, typedUnit, undefined, true) : value;
  return (cell) => {
    if (cell === null || Number.isNaN(cell)) return null;
    const decoded = decodeNumberCodes(clockHours ? hourAsClockTime(cell) : cell, codes);
    if (typeof decoded !== 'string') return typed(parseNumber(decoded));
    const text = decoded.trim();
    if (dashIsZero && text === '-') return 0;
    const amount = readAmount(text, mark, unit);
    if (!amount || !Number.isFinite(amount.value)) return parseNumber(text, mark);
    return (amount.unit ?? amount.currency) ? amount : typed(amount.value);
  };
}

function categoryReader({ spellings, literal }: ColumnPlan): CellReader {
  return (cell) => {
    if (cell === null || Number.isNaN(cell)) return null;
    if (spellings) return parseSpelledCategory(cell, spellings);
    if (!literal || typeof cell !== 'string') return parseCategory(cell);
    const text = cell.trim();
    return (literal === 'all' ? text === '' : isMissingCategory(text)) ? null : literalCategory(text);
  };
}

export function cellReader(plan: ColumnPlan, context: Pick<ReadContext, 'options' | 'warnings'>): CellReader {
  const read = { datetime: dateTimeReader, number: numberReader, category: categoryReader }[plan.type](
    plan,
    context,
  );
  const isMissing = missingCodeTest(missingCodesOf(context.options));
  if (!isMissing) return read;
  return (cell) => {
    if (isMissing(cell)) return null;
    const value = read(cell);
    const number = value instanceof Amount ? value.value : value;
    return typeof number === 'number' && isMissing(number) ? null : value;
  };
}

/** Gives a value as a dataset stores it: in its column's unit, and with infinity as missing. */
export function storedValueReader(plan: ColumnPlan, context: ReadContext): (cell: Cell) => Value {
  const read = cellReader(plan, context);
  return (cell) => {
    try {
      const value = read(cell);
      return value instanceof Amount ? valueInColumn(value, plan.notation) : value;
    } catch (error) {
      if (plan.type === 'number' && isInfinity(String(cell).trim())) return null;
      throw error;
    }
  };
}
