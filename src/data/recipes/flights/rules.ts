import { parseCategory } from '../../values/categories';
import { BadValue, type ColumnType, type Parser } from '../../values/cell';
import { parseDateTime } from '../../values/datetimes';
import { decodeNumberCodes } from '../../values/number-codes';
import { parseNumber } from '../../values/numbers';
import type { RowRules } from '../../ingestion/row-rules';
import { schemas } from './columns';
import { flightDerivations } from './derived';
import { clockCodes, isClockTime } from './number-codes';

const { types, numberCodes, mayBeHours } = schemas.flights;

/** JSON may hold a date as the number 20130704. */
const parseDate: Parser = (cell) => parseDateTime(String(cell), 'UTC');

const parseCode: Parser = (cell) => parseCategory(cell)?.toUpperCase() ?? null;

const parseClockTime: Parser = (cell) => {
  const time = parseNumber(decodeNumberCodes(cell, clockCodes));
  if (time === null || isClockTime(time)) return time;
  throw new BadValue('is not a time of day such as 1705 or "17:05"');
};

function parserFor(name: string, type: ColumnType): Parser {
  if (type !== 'number') return type === 'datetime' ? parseDate : parseCode;
  const codes = numberCodes.get(name);
  return codes === clockCodes ? parseClockTime : (cell) => parseNumber(decodeNumberCodes(cell, codes));
}

export const flightRules: RowRules = {
  columnName: (given) => schemas.flights.columnName(given),
  parsers: new Map([...types].map(([name, type]) => [name, parserFor(name, type)])),
  types,
  mayBeHours,
  derivations: flightDerivations,
};
