import { InvalidInput, quote, quoteAll } from '../../common/errors';
import type { ColumnProfile } from '../../data/ingestion/summary';
import type { StoredDataset } from './dataset';

/** A training looks up every column, and a table may have thousands. */
const indexes = new WeakMap<ColumnProfile[], Map<string | undefined, ColumnProfile>>();

export function findColumn({ columns }: StoredDataset, name: string | undefined): ColumnProfile | undefined {
  const byName = indexes.get(columns) ?? new Map(columns.map((column) => [column.name, column]));
  indexes.set(columns, byName);
  return byName.get(name);
}

export const hasValues = ({ columns }: Pick<StoredDataset, 'columns'>, name: string): boolean =>
  columns.some((column) => column.name === name && column.distinct > 0);

/** `field` is the part of the request that names the column. */
export function requireColumn(dataset: StoredDataset, name: string, field: string): ColumnProfile {
  const column = findColumn(dataset, name);
  if (column) return column;
  const found = quoteAll(
    dataset.columns.map((other) => other.name),
    40,
  );
  throw InvalidInput.about(
    field,
    `The dataset "${dataset.name}" has no column ${quote(name)}. It has: ${found}.`,
  );
}

/** Those of a dataset's warnings that are about some columns, or about rows that could not be read. */
export function warningsAbout({ warnings }: StoredDataset, columns: readonly string[]): string[] {
  const mentions = columns.map((name) => `olumn ${quote(name)}`);
  return warnings.filter(
    (warning) =>
      warning.includes('could not be read') || mentions.some((mention) => warning.includes(mention)),
  );
}
