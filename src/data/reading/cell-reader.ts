import { quote } from '../../common/errors';
import { parseCategory, parseSpelledCategory, type Spellings } from '../values/categories';
import { BadValue, type Cell, type ColumnType, type Value } from '../values/cell';
import {
  formatDateTime,
  fromSpreadsheetDays,
  notADateTime,
  readWrittenTime,
  wallTimeIn,
  type WrittenTime,
} from '../values/datetimes';
import { isMissingQuantity } from '../values/missing';
import { decodeNumberCodes, type NumberCodes } from '../values/number-codes';
import { parseNumber, readNumber } from '../values/numbers';
import type { Convention } from './conventions';
import type { ReadContext } from '../tables/raw-table';
import { declaredMissing } from '../tables/read-options';

/** How to read one column of one file. */
export interface ColumnPlan extends Convention {
  name: string;
  /** Its place in the file. */
  position: number;
  type: ColumnType;
  spellings?: Spellings;
  codes?: NumberCodes;
  /** The zone to which a time with an offset is converted. With none, it becomes UTC and says so. */
  timeZone?: string;
}

/** Gives a number, a category, or a time in ISO form. Throws `BadValue`. */
export type CellReader = (cell: Cell) => Value;

const storedTime = /^\d{4}-\d\d-\d\d (?!24)\d\d:\d\d:\d\d$/;

/** Seconds, milliseconds, microseconds or nanoseconds: from 1973 to 2096, only one of them fits. */
function secondsSince1970(count: number): number {
  return (
    [1, 1e3, 1e6, 1e9].map((unit) => count / unit).find((seconds) => seconds >= 1e8 && seconds < 4e9) ?? NaN
  );
}

function dateTimeReader(
  { name, timeZone, order }: ColumnPlan,
  { options, warnings }: ReadContext,
): CellReader {
  const asDays = `Numbers in column ${quote(name)} were read as a spreadsheet's count of days since 1900.`;
  const asWallTime = `Numbers in column ${quote(name)} were read as wall times counted from 1970, as pandas writes them. If they are UTC instants, add ?epoch=utc.`;
  function readCount(count: number): WrittenTime {
    if (count >= 20_000 && count < 80_000) {
      warnings.add(asDays);
      return { seconds: Math.round(fromSpreadsheetDays(count)) };
    }
    const seconds = secondsSince1970(count);
    if (!options.epoch && !Number.isNaN(seconds)) warnings.add(asWallTime);
    return { seconds, isInstant: options.epoch === 'utc' };
  }
  return (cell) => {
    const text = String(cell ?? '').trim();
    let time = readWrittenTime(text, order);
    if (Number.isNaN(time.seconds)) {
      if (isMissingQuantity(text)) return null;
      time = readCount(readNumber(text.replace(',', '.'), 'point'));
    }
    if (Number.isNaN(time.seconds)) throw new BadValue(notADateTime);
    if (storedTime.test(text)) return text;
    if (timeZone) return formatDateTime(wallTimeIn(timeZone, time));
    return formatDateTime(time.seconds) + (time.isInstant ? 'Z' : '');
  };
}

function readerByType(plan: ColumnPlan, context: ReadContext): CellReader {
  const { type, mark, spellings, codes } = plan;
  if (type === 'datetime') return dateTimeReader(plan, context);
  if (type === 'number')
    return (cell) =>
      cell === null || Number.isNaN(cell) ? null : parseNumber(decodeNumberCodes(cell, codes), mark);
  return (cell) => {
    if (cell === null || Number.isNaN(cell)) return null;
    return spellings ? parseSpelledCategory(cell, spellings) : parseCategory(cell);
  };
}

export function cellReader(plan: ColumnPlan, context: ReadContext): CellReader {
  const read = readerByType(plan, context);
  const isMissing = declaredMissing(context.options);
  return isMissing ? (cell) => (isMissing(cell) ? null : read(cell)) : read;
}
