import type { ColumnProfile } from '../ingestion/summary';
import { identifier, literal } from '../tables/sql';
import { formulaStart, signedNumber } from '../values/csv';

/** What `csvCell` does, in SQL. Numbers are stored as doubles, which DuckDB would write as `3.0`. */
function csvValue({ name, type }: ColumnProfile): string {
  const column = `data.${identifier(name)}`;
  if (type === 'datetime') return column;
  if (type === 'number') return `regexp_replace(${column}::varchar, '\\.0$', '')`;
  const matches = ({ source }: RegExp): string => `regexp_matches(${column}, ${literal(source)}, 'i')`;
  return `if(${matches(formulaStart)} and not ${matches(signedNumber)}, '''' || ${column}, ${column})`;
}

/** Every row of `data`, for a CSV file in which a spreadsheet finds no formula. */
export function csvQuery(columns: readonly ColumnProfile[]): string {
  const heading = (name: string): string =>
    formulaStart.test(name) && !signedNumber.test(name) ? `'${name}` : name;
  return `select ${columns.map((column) => `${csvValue(column)} as ${identifier(heading(column.name))}`).join(', ')} from data`;
}
