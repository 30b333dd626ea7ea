import type { IngestRequest } from '../../data/ingestion/recipe';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { ingestByRecipe, ingestDetected } from '../../data/recipes/detect';
import type { DeclaredTypes } from '../../data/tables/declared-types';
import type { ReadOptions } from '../../data/tables/read-options';
import { compactNotation } from '../../data/values/notation';
import type { DatasetDraft } from '../../registry/datasets/dataset-store';
import { writeLoggedRows } from './logged-rows';
import type { Origin } from './origin';

/** How a dataset's rows are to be read. */
export interface DatasetOptions {
  /** Without one, it is detected. */
  recipe?: string;
  clean: boolean;
  options: ReadOptions;
  types?: DeclaredTypes;
}

function withInheritedNotation(column: ColumnProfile, { inherited }: Origin): ColumnProfile {
  const earlier = inherited?.find(
    ({ name, type }) => name === column.name && (type ?? column.type) === column.type,
  );
  if (!earlier) return column;
  const { notation } = column;
  return {
    ...column,
    notation: compactNotation({ ...notation, ...earlier.notation, boolean: notation?.boolean }),
  };
}

/** Writes a dataset's rows to a Parquet file, and tells what it found and by which options it read them. */
export async function readDataset(
  origin: Origin,
  { recipe, clean, options: given, types }: DatasetOptions,
  run: Pick<IngestRequest, 'output' | 'scratch' | 'threads' | 'limits' | 'onProgress'>,
): Promise<{ facts: Omit<DatasetDraft, 'name' | 'job'>; options: ReadOptions }> {
  const { files, log } = origin;
  if (log) await writeLoggedRows(log, files[0].path, { ...run, memoryBytes: run.limits.memoryBytes });
  let options = given;
  const request = {
    ...run,
    files,
    options,
    types,
    clean,
    onRead: (used: ReadOptions) => void (options = used),
  };
  const summary = recipe
    ? { ...(await ingestByRecipe(request, recipe, origin.detection)), recipe }
    : { ...(await ingestDetected(request, origin.detection)), recipeDetected: true };
  const columns = summary.columns.map((column) => withInheritedNotation(column, origin));
  const read = Object.values(origin.dropped ?? {}).reduce((sum, count) => sum + count, summary.rows.read);
  const rows = { ...summary.rows, read, dropped: { ...origin.dropped, ...summary.rows.dropped } };
  return { facts: { ...summary, rows, columns, ...origin.facts }, options };
}
