import { join } from 'node:path';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import type { JobContext } from '../queue/job-context';
import { fetchOrigin, type DatasetSource } from './origin';
import { readDataset, type DatasetOptions } from './read-dataset';

export interface IngestionInput extends DatasetSource, DatasetOptions {
  name: string;
  sourceDigest?: string;
}

export async function ingest(input: IngestionInput, context: JobContext): Promise<Dataset> {
  const { name, sourceDigest } = input;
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
  const { facts } = await readDataset(origin, input, {
    output,
    scratch,
    threads: settings.threads,
    limits: readLimitsOf(settings),
    onProgress: (fraction, message) => void context.progress(0.9 * fraction, message),
  });
  await context.progress(0.9, 'Saving');
  const draft = { name, ...facts, sourceDigest, job: jobId };
  return datasets.describe(await datasets.publish(draft, output, () => context.commit()));
}
