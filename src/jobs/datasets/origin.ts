import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { quote, Unprocessable } from '../../common/errors';
import type { ColumnProfile } from '../../data/ingestion/summary';
import type { Detection } from '../../data/recipes/detect';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { SourceFile } from '../../data/tables/source-file';
import type { Notation } from '../../data/values/notation';
import type { ModelFile } from '../../model/model-file';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore, type DatasetDraft } from '../../registry/datasets/dataset-store';
import { LogStore } from '../../registry/logs/log-store';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import type { JobContext } from '../queue/job-context';
import type { LocalLog, LogSource } from './logged-rows';
import { writeQueryRows, type QuerySource } from './query-rows';
import { BEFORE_WINDOW, cutToWindow, type RowWindow } from './window';

/** Where a dataset's rows come from. With none of these, they were uploaded. */
export interface DatasetSource {
  blobs?: Blobs;
  query?: QuerySource;
  log?: LogSource;
  datasets?: StoredDataset[];
  /** Of `datasets`. */
  window?: RowWindow;
  generated?: boolean;
}

export type OriginContext = Pick<JobContext, 'files' | 'scratch' | 'store' | 'settings' | 'progress'> & {
  loadModel(log: LogSource): Promise<ModelFile>;
};

type Inherited = Pick<ColumnProfile, 'name' | 'notation'> & Partial<Pick<ColumnProfile, 'type'>>;

/** The files to read, and what their origin says of the dataset. */
export interface Origin {
  files: SourceFile[];
  /** If present, the one file is still to be written from it. */
  log?: LocalLog;
  facts: Pick<DatasetDraft, 'files' | 'generated' | 'source' | 'predictions' | 'datasets'>;
  detection?: Detection;
  /** Rows that were left out before the files were written, by reason. */
  dropped?: Record<string, number>;
  /** Columns that were read before. Those that come through keep the notation of their first file. */
  inherited?: Inherited[];
}

/** What the datasets that have a column do not disagree on, and all of their missing codes. */
function sharedNotation(columns: ColumnProfile[]): Notation {
  const notations = columns.map(({ notation }) => notation ?? {});
  const fields = notations.flatMap((notation) => Object.entries(notation));
  const shared = fields.filter(([key, value]) =>
    fields.every((other) => other[0] !== key || isDeepStrictEqual(other[1], value)),
  );
  const missing = [...new Set(notations.flatMap((notation) => notation.missing ?? []))];
  return { ...Object.fromEntries(shared), ...(missing.length > 0 && { missing }) };
}

function inheritedFrom(datasets: StoredDataset[]): Inherited[] {
  const byName = new Map<string, ColumnProfile[]>();
  for (const column of datasets.flatMap(({ columns }) => columns))
    if (column.distinct > 0) byName.set(column.name, [...(byName.get(column.name) ?? []), column]);
  return [...byName].map(([name, columns]) => {
    const types = new Set(columns.map(({ type }) => type));
    if (types.size > 1 && !types.has('category'))
      throw new Unprocessable(
        `Column ${quote(name)} holds numbers in one dataset and times in another. Make one of them again with ?types=.`,
      );
    const type = types.size > 1 ? 'category' : columns[0].type;
    return { name, type, notation: sharedNotation(columns.filter((column) => column.type === type)) };
  });
}

async function fetchDatasets(
  all: StoredDataset[],
  window: RowWindow | undefined,
  context: OriginContext,
): Promise<Origin> {
  const { settings, scratch } = context;
  const store = new DatasetStore(context);
  const whole = [];
  for (const dataset of all)
    whole.push({ path: await store.localFile(dataset), name: dataset.name, stored: dataset.columns });
  const options = { scratch, threads: settings.threads, memoryBytes: readLimitsOf(settings).memoryBytes };
  const { files, dropped } = window
    ? await cutToWindow(all, whole, window, options)
    : { files: whole, dropped: 0 };
  const datasets = all.filter((_, i) => files[i]);
  const inherited = inheritedFrom(datasets);
  const [{ recipe }] = datasets;
  return {
    files: files.filter((file) => file !== undefined),
    dropped: dropped > 0 ? { [BEFORE_WINDOW]: dropped } : undefined,
    facts: {
      files: [],
      generated: datasets.some(({ generated }) => generated),
      datasets: datasets.map(({ name, digest }) => ({ name, digest })),
    },
    detection: { among: datasets.every((each) => each.recipe === recipe) ? [recipe] : [], isKnown: true },
    inherited,
  };
}

export async function fetchOrigin(source: DatasetSource, context: OriginContext): Promise<Origin> {
  const { blobs, query, log, datasets, generated = false } = source;
  if (datasets) return fetchDatasets(datasets, source.window, context);
  if (query) {
    const { dataset, sql } = query;
    return {
      files: [{ ...(await writeQueryRows(query, context)), stored: [] }],
      facts: {
        files: [],
        generated: dataset.generated,
        source: { dataset: dataset.name, digest: dataset.digest, sql },
      },
      detection: { among: [dataset.recipe], isKnown: true, keepsEveryColumn: true, keepsEveryValue: true },
      inherited: dataset.columns,
    };
  }
  if (log) {
    const path = join(context.scratch, 'logged.parquet');
    const { recipe, notations, target, classes } = await context.loadModel(log);
    return {
      log: { ...log, paths: await new LogStore(context).localFiles(log.model), target, classes },
      files: [{ path, name: `the log of ${log.model}` }],
      facts: { files: [], generated: false, predictions: log.model },
      detection: { among: [recipe], isKnown: true, keepsEveryColumn: true },
      inherited: notations?.map(({ column, ...notation }) => ({ name: column, notation })),
    };
  }
  const files = await fetchSourceFiles(blobs, context);
  return { files, facts: { files: files.slice(0, 100).map((file) => file.name), generated } };
}
