import { join } from 'node:path';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import type { JobContext } from '../queue/job-context';
import { requireRecipe } from '../../data/recipes/recipes';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';

export interface IngestionInput {
  name: string;
  recipe: string;
  clean: boolean;
  options: ReadOptions;
  blobs?: Blobs;
  generated?: boolean;
  sourceDigest?: string;
}

export async function ingest(input: IngestionInput, context: JobContext): Promise<Dataset> {
  const { name, recipe, clean, options, generated = false, sourceDigest } = input;
  const { settings, scratch, jobId } = context;
  const datasets = new DatasetStore(context);
  const earlier = await datasets.find(name);
  if (earlier?.job === jobId) return datasets.describe(earlier);
  if (earlier) await datasets.requireFree(name);

  const files: SourceFile[] = await fetchSourceFiles(input.blobs, context);
  const output = join(scratch, 'dataset.parquet');
  const summary = await requireRecipe(recipe).ingest({
    files,
    options,
    clean,
    output,
    scratch,
    threads: settings.threads,
    limits: readLimitsOf(settings),
    onProgress: (fraction, message) => void context.progress(0.9 * fraction, message),
  });

  await context.progress(0.9, 'Saving');
  const names = files.slice(0, 100).map((file) => file.name);
  const draft = { name, recipe, ...summary, files: names, generated, sourceDigest, job: jobId };
  return datasets.describe(await datasets.publish(draft, output, () => context.commit()));
}
