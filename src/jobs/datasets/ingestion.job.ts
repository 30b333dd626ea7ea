import { join } from 'node:path';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { ingestDetected, type Detection } from '../../data/recipes/detect';
import { requireRecipe } from '../../data/recipes/recipes';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import { compactNotation } from '../../data/values/notation';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore, type DatasetDraft } from '../../registry/datasets/dataset-store';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import type { JobContext } from '../queue/job-context';
import { writeLoggedRows, type LogSource } from './logged-rows';
import { writeQueryRows, type QuerySource } from './query-rows';

export interface IngestionInput {
  name: string;
  /** Without one, it is detected. */
  recipe?: string;
  clean: boolean;
  options: ReadOptions;
  blobs?: Blobs;
  query?: QuerySource;
  log?: LogSource;
  generated?: boolean;
  sourceDigest?: string;
}

/** The files to read, and what their origin says of the dataset. */
interface Origin {
  files: SourceFile[];
  facts: Pick<DatasetDraft, 'files' | 'generated' | 'source' | 'predictions'>;
  detection?: Detection;
  /** Columns that were read before. Those that come through keep the notation of their first file. */
  inherited?: (Pick<ColumnProfile, 'name' | 'notation'> & Partial<Pick<ColumnProfile, 'type'>>)[];
}

async function fetchOrigin(
  { blobs, query, log, generated = false }: IngestionInput,
  context: JobContext,
): Promise<Origin> {
  if (query) {
    const { dataset, sql } = query;
    const source = { dataset: dataset.name, digest: dataset.digest, sql };
    return {
      files: [await writeQueryRows(query, context)],
      facts: { files: [], generated: dataset.generated, source },
      detection: { among: [dataset.recipe], keepsEveryColumn: true },
      inherited: dataset.columns,
    };
  }
  if (log) {
    const path = join(context.scratch, 'logged.parquet');
    const { recipe, notations } = await writeLoggedRows(log, path, context);
    return {
      files: [{ path, name: `the log of ${log.model}` }],
      facts: { files: [], generated: false, predictions: log.model },
      detection: { among: [recipe], keepsEveryColumn: true },
      inherited: notations?.map(({ column, ...notation }) => ({ name: column, notation })),
    };
  }
  const files = await fetchSourceFiles(blobs, context);
  return { files, facts: { files: files.slice(0, 100).map((file) => file.name), generated } };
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

export async function ingest(input: IngestionInput, context: JobContext): Promise<Dataset> {
  const { name, recipe, clean, options, sourceDigest } = input;
  const { settings, scratch, jobId } = context;
  const datasets = new DatasetStore(context);
  const earlier = await datasets.find(name);
  if (earlier?.job === jobId) return datasets.describe(earlier);
  if (earlier) await datasets.requireFree(name);

  const origin = await fetchOrigin(input, context);
  const output = join(scratch, 'dataset.parquet');
  const request = {
    files: origin.files,
    options,
    clean,
    output,
    scratch,
    threads: settings.threads,
    limits: readLimitsOf(settings),
    onProgress: (fraction: number, message: string) => void context.progress(0.9 * fraction, message),
  };
  const summary = recipe
    ? { ...(await requireRecipe(recipe).ingest(request)), recipe }
    : { ...(await ingestDetected(request, origin.detection)), recipeDetected: true };

  await context.progress(0.9, 'Saving');
  const columns = summary.columns.map((column) => withInheritedNotation(column, origin));
  const draft = { name, ...summary, columns, ...origin.facts, sourceDigest, job: jobId };
  return datasets.describe(await datasets.publish(draft, output, () => context.commit()));
}
