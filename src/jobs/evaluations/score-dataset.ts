import { loadColumns, type LoadedColumn } from '../inputs/column-loader';
import type { StoredDataset } from '../../registry/datasets/dataset';
import type { Selection } from '../../ml/frame';
import type { JobContext } from '../queue/job-context';
import type { ColumnProfile } from '../../data/ingestion/summary';
import type { Model, ScoreOptions } from '../../model/model';
import { scoreInSlices, type Scores } from '../../model/scores';
import type { Notes } from '../../model/notes';
import { bindColumns, type RowReader } from '../../model/row-source';
import type { NormalCell } from '../../data/values/normalize';
import { unitOf } from '../../data/values/notation';
import { Amount } from '../../data/values/numbers';

const BLOCK_ROWS = 65_536;

function cellReader(
  { values, levels }: LoadedColumn,
  { type, notation }: ColumnProfile,
): (row: number) => NormalCell {
  const unit = unitOf(notation);
  return (row) => {
    const value = values[row];
    if (Number.isNaN(value)) return null;
    if (levels) return levels[value];
    if (unit) return new Amount(value, unit, undefined, true);
    if (type !== 'datetime') return value;
    const instant = new Date(value * 1000).toISOString();
    return notation?.offsets ? instant : instant.slice(0, -1);
  };
}

interface DatasetScoring extends Pick<ScoreOptions, 'notes' | 'observe'> {
  context: JobContext;
  onProgress: (fraction: number) => Promise<void>;
}

/** Scores rows of a dataset through the model's decoder, as if each had been sent to `predict`. */
export async function scoreDataset(
  model: Model,
  dataset: StoredDataset,
  rows: Selection,
  { context, notes, onProgress, observe }: DatasetScoring,
): Promise<Scores> {
  // A dataset may have renamed a column, as it does the second of `Size` and `size`.
  const byName = new Map(
    dataset.columns.map((column) => {
      const { name, notation } = column;
      return [model.decoder.slotOf(name) < 0 ? (notation?.header ?? name) : name, column];
    }),
  );
  const bound = bindColumns(model.decoder, byName);
  const profiles = bound.filter((column) => column !== undefined);
  const requests = profiles.map((column) => ({ column, asCategory: column.type === 'category' }));
  const loaded = await loadColumns(dataset, requests, context, (fraction) => onProgress(fraction / 4));
  const readers = bound.map((column) => column && cellReader(loaded[profiles.indexOf(column)], column));
  const read: RowReader = (i, cells) => readers.forEach((reader, slot) => (cells[slot] = reader?.(rows[i])));
  const byDatasetRow: Notes = {
    warn: (i, ...warning) => notes.warn(rows[i], ...warning),
    fail: (i, field, message) => notes.fail(rows[i], field, message),
  };
  return scoreInSlices(
    rows.length,
    BLOCK_ROWS,
    (start, end) =>
      model.scoreAsync(read, start, end, { notes: byDatasetRow, observe, limits: context.settings.limits }),
    (done) => onProgress((1 + 3 * done) / 4),
  );
}
