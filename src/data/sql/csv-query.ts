import type { ColumnProfile } from '../ingestion/summary';
import { identifier, numberTextSql } from '../tables/sql';
import { defusedSql } from '../tables/writer';
import { defused } from '../values/csv';

function csvValue({ name, type }: ColumnProfile): string {
  const column = `data.${identifier(name)}`;
  if (type === 'datetime') return column;
  return type === 'number' ? numberTextSql(column) : defusedSql(column);
}

/** Every row of `data`, for a CSV file in which a spreadsheet finds no formula. */
export function csvQuery(columns: readonly ColumnProfile[]): string {
  return `select ${columns.map((column) => `${csvValue(column)} as ${identifier(defused(column.name))}`).join(', ')} from data`;
}
