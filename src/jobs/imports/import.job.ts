import { quote, TooLarge } from '../../common/errors';
import type { Limits } from '../../common/settings';
import { unzip } from '../../data/formats/unpack';
import { openDatabase } from '../../data/tables/database';
import type { ReadContext } from '../../data/tables/raw-table';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { SourceFile } from '../../data/tables/source-file';
import { boosterToModel } from '../../model/imports/boosters/to-model';
import { parseCategories } from '../../model/import-options';
import type { ImportedModel, ImportOptions } from '../../model/imported-model';
import { readModelBytes } from '../../model/imports/model-bytes';
import { type FoundModel, readModel } from '../../model/imports/read-model';
import { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { Registry, type VersionDraft } from '../../registry/models/registry';
import type { ModelVersion } from '../../registry/models/version';
import { evaluateModel } from '../evaluations/evaluation.job';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import type { JobContext } from '../queue/job-context';
import { checkAnswers, checkExample } from './check-answers';
import { completeOptions, referenceDistribution, withDatasetNotations } from './reference-dataset';
import { requireRunnable } from '../../model/imports/onnx/read-onnx';
import { onnxToModel } from '../../model/imports/onnx/to-model';

export interface ImportInput {
  model: string;
  recipe?: string;
  blobs?: Blobs;
  options?: ImportOptions;
  /** Gives the version its metrics and its reference for drift. */
  dataset?: StoredDataset;
}

/** All the zips of one import count against one limit. */
function unzipper({ scratch, settings }: JobContext): (zip: SourceFile) => Promise<SourceFile[]> {
  const limits = readLimitsOf(settings);
  const database = () => openDatabase({ threads: 1, memoryBytes: limits.memoryBytes, scratch });
  const reading: ReadContext = {
    scratch,
    limits,
    database,
    options: {},
    warnings: new Set(),
    unpackedBytes: 0,
  };
  return (zip) => unzip(zip, reading);
}

async function toModel(
  found: FoundModel,
  options: ImportOptions,
  dataset: StoredDataset | undefined,
  context: JobContext,
): Promise<ImportedModel> {
  if ('imported' in found) return found.imported;
  const [source, convert] =
    'onnx' in found
      ? [found.onnx, (given: ImportOptions) => onnxToModel(found.onnx, given)]
      : [found.booster, (given: ImportOptions) => boosterToModel(found.booster, given)];
  if (!dataset) return convert(options);
  const own = 'onnx' in found ? found.onnx.own : undefined;
  const completed = await completeOptions(
    source,
    { ...options, target: options.target ?? own?.target },
    dataset,
    context,
  );
  const { model, params, warnings } = convert(completed.options);
  return {
    model: own ? model : withDatasetNotations(model, dataset),
    params,
    warnings: [...warnings, ...completed.warnings],
  };
}

async function readImport(
  { blobs, recipe, dataset, ...input }: ImportInput,
  context: JobContext,
): Promise<ImportedModel> {
  const { limits } = context.settings;
  const all = await fetchSourceFiles(blobs, context);
  await context.progress(0.1, 'Reading the model');
  const [mapping, check] = ['categories', 'check'].map((wanted) => all.find(({ role }) => role === wanted));
  const options = { ...input.options };
  if (mapping) options.categories = parseCategories((await readModelBytes(mapping, limits)).toString());
  const files = all.filter((file) => file !== mapping && file !== check);
  const found = await readModel(files, {
    recipe,
    options,
    limits,
    scratch: context.scratch,
    unzip: unzipper(context),
  });
  const { model: file, params, warnings } = await toModel(found, options, dataset, context);
  const model = requireServable(file, limits);
  if (file.graph && 'imported' in found) await requireRunnable(file.graph, limits);
  // The example has the names that the request has replaced.
  const doubts = found.example && !options.features ? await checkExample(model, found.example, limits) : [];
  return {
    model: file,
    params: check ? { ...params, checkedRows: await checkAnswers(model, check, limits) } : params,
    warnings: [...new Set([...warnings, ...doubts])],
  };
}

/** An imported model meets the limits of a trained one, and is known to load before it is published. */
function requireServable(file: ModelFile, limits: Limits): Model {
  if (file.features.length > limits.columns) {
    throw new TooLarge(`The model has more than ${limits.columns} features (TIPJAR_MAX_COLUMNS).`);
  }
  const crowded = file.features.find(
    (feature) => feature.kind === 'category' && feature.levels.length > limits.levels,
  );
  if (crowded)
    throw new TooLarge(`${quote(crowded.name)} has more than ${limits.levels} levels (TIPJAR_MAX_LEVELS).`);
  return new Model(file);
}

async function withAssessment(
  { file, facts }: VersionDraft,
  dataset: StoredDataset,
  context: JobContext,
): Promise<VersionDraft> {
  const { metrics, curves, warnings } = await evaluateModel(file, dataset, context);
  const source = `The metrics are those on all rows of "${dataset.name}". If the model was fitted on them, they flatter it.`;
  const distribution = await referenceDistribution(file, dataset, context);
  return {
    file,
    report: { curves },
    facts: {
      ...facts,
      metrics,
      distribution,
      warnings: [...new Set([...facts.warnings, source, ...warnings])],
    },
  };
}

export async function importVersion(input: ImportInput, context: JobContext): Promise<ModelVersion> {
  const registry = new Registry(context);
  const earlier =
    context.wasCommitted && (await registry.findPublished(input.model, context.jobId, context.actor));
  if (earlier) return registry.describe(earlier);

  const { model: file, params, warnings } = await readImport(input, context);
  const draft = { file, facts: { model: input.model, job: context.jobId, params, metrics: {}, warnings } };
  const assessed = input.dataset ? await withAssessment(draft, input.dataset, context) : draft;
  await context.progress(0.95, 'Saving');
  return registry.describe(await registry.publish(assessed, () => context.commit(), context.actor));
}
