import { join } from 'node:path';
import { NoRowsLeft } from '../../data/ingestion/ingestion';
import { readLimitsOf } from '../../data/tables/read-limits';
import { hasValues } from '../../registry/datasets/columns';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import type { JobContext } from '../queue/job-context';
import { fetchOrigin, type DatasetSource } from './origin';
import { readDataset, type DatasetOptions } from './read-dataset';

export interface IngestionInput extends DatasetSource, DatasetOptions {
  name: string;
  sourceDigest?: string;
  /** A column without whose values the rows are kept as they are, should cleaning leave none. */
  cleanOnlyWith?: string;
}

export async function ingest(input: IngestionInput, context: JobContext): Promise<Dataset> {
  const { name, sourceDigest, cleanOnlyWith } = input;
  const { settings, scratch, jobId } = context;
  const datasets = new DatasetStore(context);
  const earlier = await datasets.find(name);
  if (earlier?.job === jobId) return datasets.describe(earlier);
  if (earlier) await datasets.requireFree(name);

  const output = join(scratch, 'dataset.parquet');
  const registry = new Registry(context);
  const origin = await fetchOrigin(input, {
    ...context,
    loadModel: async ({ model, version }) =>
      registry.files.model(await registry.requireVersion(model, version)),
  });
  const read = (clean: boolean) =>
    readDataset(
      origin,
      { ...input, clean },
      {
        output,
        scratch,
        threads: settings.threads,
        limits: readLimitsOf(settings),
        onProgress: (fraction, message) => void context.progress(0.9 * fraction, message),
      },
    );
  const { facts } = await read(input.clean).catch(async (error: unknown) => {
    if (!cleanOnlyWith || !(error instanceof NoRowsLeft)) throw error;
    const uncleaned = await read(false);
    if (hasValues(uncleaned.facts, cleanOnlyWith)) throw error;
    return uncleaned;
  });
  await context.progress(0.9, 'Saving');
  const draft = { name, ...facts, sourceDigest, job: jobId };
  return datasets.describe(await datasets.publish(draft, output, () => context.commit()));
}
