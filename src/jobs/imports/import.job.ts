import { quote, TooLarge } from '../../common/errors';
import type { SparkImport } from '../../model/imports/spark/import-pipeline';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import { Registry } from '../../registry/models/registry';
import type { ModelVersion } from '../../registry/models/version';
import type { JobContext } from '../queue/job-context';
import { readLimitsOf } from '../../data/tables/read-limits';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import type { Limits } from '../../common/settings';
import { openDatabase } from '../../data/tables/database';
import { containerOf, readEdge } from '../../data/formats/signatures';
import { unzip } from '../../data/formats/unpack';
import type { SourceFile } from '../../data/tables/source-file';
import { readJsonModel } from '../../model/imports/json-model';
import { readSparkModel } from '../../model/imports/spark-model';

export interface ImportInput {
  model: string;
  recipe?: string;
  blobs?: Blobs;
}

function unpack(zip: SourceFile, { scratch, settings }: JobContext): Promise<SourceFile[]> {
  const limits = readLimitsOf(settings);
  const database = () => openDatabase({ threads: 1, memoryBytes: limits.memoryBytes, scratch });
  return unzip(zip, { scratch, limits, database, options: {}, warnings: new Set(), unpackedBytes: 0 });
}

/** A single file is tipjar's JSON, unless it is a zip. Several are the parts of a Spark pipeline. */
async function readModel({ blobs, recipe }: ImportInput, context: JobContext): Promise<SparkImport> {
  const { scratch, settings } = context;
  let files = await fetchSourceFiles(blobs, context);
  await context.progress(0.2, 'Reading the model');
  if (files.length === 1 && containerOf(await readEdge(files[0].path, 8)) === 'zip') {
    files = await unpack(files[0], context);
  }
  if (files.length !== 1) return readSparkModel(files, recipe ?? 'table', scratch);
  const model = await readJsonModel(files[0], recipe, settings.limits);
  return { model, params: {}, warnings: model.notices ?? [] };
}

/** An imported model meets the limits of a trained one, and is known to load before it is published. */
function requireServable(file: ModelFile, limits: Limits): void {
  if (file.features.length > limits.columns) {
    throw new TooLarge(`The model has more than ${limits.columns} features (TIPJAR_MAX_COLUMNS).`);
  }
  const crowded = file.features.find(
    (feature) => feature.kind === 'category' && feature.levels.length > limits.levels,
  );
  if (crowded)
    throw new TooLarge(`${quote(crowded.name)} has more than ${limits.levels} levels (TIPJAR_MAX_LEVELS).`);
  new Model(file);
}

export async function importVersion(input: ImportInput, context: JobContext): Promise<ModelVersion> {
  const registry = new Registry(context);
  const earlier =
    context.attempt > 1 && (await registry.findWhere(input.model, ({ job }) => job === context.jobId));
  if (earlier) return registry.describe(earlier);

  const { model: file, params, warnings } = await readModel(input, context);
  requireServable(file, context.settings.limits);
  await context.progress(0.9, 'Saving');
  const facts = { model: input.model, job: context.jobId, params, metrics: {}, warnings };
  return registry.describe(await registry.publish({ file, facts }, () => context.commit()));
}
