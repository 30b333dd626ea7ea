import { parseCategory, parseSpelledCategory } from '../../values/categories';
import type { ColumnType, Parser } from '../../values/cell';
import { timeParser } from '../../values/datetimes';
import { columnNamer } from '../../values/names';
import { parseNumber } from '../../values/numbers';
import type { RowRules } from '../../ingestion/row-rules';
import { newYork, taxiColumns, taxiSpellings } from './columns';
import { taxiDerivations } from './derived';

const columns = Object.entries(taxiColumns);

function parserFor(name: string, type: ColumnType): Parser {
  if (type === 'datetime') return timeParser(newYork);
  if (type === 'number') return parseNumber;
  const spellings = taxiSpellings.get(name);
  return spellings ? (cell) => parseSpelledCategory(cell, spellings) : parseCategory;
}

export const taxiRules: RowRules = {
  columnName: columnNamer(Object.fromEntries(columns.map(([name, [, ...others]]) => [name, others]))),
  parsers: new Map(columns.map(([name, [type]]) => [name, parserFor(name, type)])),
  types: new Map(columns.map(([name, [type]]) => [name, type])),
  units: new Map(Object.entries({ trip_time_in_secs: 's', trip_distance: 'mi' })),
  derivations: taxiDerivations,
};
