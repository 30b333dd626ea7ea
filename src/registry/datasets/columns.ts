import { InvalidInput, quote, quoteAll } from '../../common/errors';
import type { ColumnProfile } from '../../data/ingestion/summary';
import type { StoredDataset } from './dataset';

export function findColumn(dataset: StoredDataset, name: string | undefined): ColumnProfile | undefined {
  return dataset.columns.find((column) => column.name === name);
}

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
