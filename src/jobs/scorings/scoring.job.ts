import { join } from 'node:path';
import { undefinedIfCorrupt } from '../../common/errors';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import { sumCounts } from '../../model/drift-counter';
import { reportDrift } from '../../model/drift-report';
import { Model } from '../../model/model';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Alarms } from '../../registry/models/alarms';
import { DriftStore } from '../../registry/models/drift-store';
import { Registry } from '../../registry/models/registry';
import type { StoredVersion } from '../../registry/models/version';
import type { Scoring } from '../../registry/scorings/scoring';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import type { JobContext } from '../queue/job-context';
import { RowTally } from './score-batch';
import { scoreFile, type FileReport, type FileScoring } from './score-file';
import { scoreFiles, type PartInput } from './score-files';
import { MAX_NAMED_FILES } from '../queue/job';

export interface ScoringInput {
  model: string;
  /** Fixed when the request is accepted. */
  version: string;
  /** For trips: the version of `tipped` that answers too. */
  tipped?: string;
  format: Scoring['format'];
  explain?: boolean;
  options: ReadOptions;
  blobs?: Blobs;
  dataset?: StoredDataset;
}

async function loadModels(
  { model, version, tipped }: Pick<ScoringInput, 'model' | 'version' | 'tipped'>,
  context: JobContext,
): Promise<Pick<FileScoring, 'model' | 'tipped' | 'distribution'> & { manifest: StoredVersion }> {
  const registry = new Registry(context);
  const load = async (stored: StoredVersion): Promise<Model> => new Model(await registry.files.model(stored));
  const manifest = await registry.requireVersion(model, version);
  return {
    manifest,
    model: await load(manifest),
    tipped: tipped === undefined ? undefined : await load(await registry.requireVersion('tipped', tipped)),
    distribution: manifest.distribution,
  };
}

async function addDrift(manifest: StoredVersion, reports: FileReport[], context: JobContext): Promise<void> {
  const { distribution } = manifest;
  const counts = reports.flatMap(({ drift }) => drift ?? []);
  if (!distribution || counts.length === 0) return;
  const total = counts.reduce((sum, each) => sumCounts(sum, each));
  const { value } = await new DriftStore(context.store).add(manifest, 'batch', total);
  await new Alarms(context).judgeDrift(
    manifest,
    'batch',
    reportDrift({ ...manifest, distribution }, value.batch),
  );
}

export async function scorePart(input: PartInput, context: JobContext): Promise<FileReport> {
  const [path, part] = [join(context.scratch, 'input'), join(context.scratch, 'part')];
  await context.store.downloadFile(input.file.path, path);
  const scoring = {
    ...(await loadModels(input, context)),
    explain: input.explain,
    options: input.options,
    context,
  };
  const report = await scoreFile({ ...input.file, path }, { path: part, format: 'parquet' }, scoring);
  if (report.columns.length > 0) await context.store.uploadFile(input.output, part);
  return report;
}

async function datasetFile(dataset: StoredDataset, context: JobContext): Promise<SourceFile> {
  return {
    path: await new DatasetStore(context).localFile(dataset),
    name: dataset.name,
    stored: dataset.columns,
  };
}

function summarise(
  model: Model,
  reports: FileReport[],
  explain?: boolean,
): Pick<Scoring, 'rows' | 'warnings' | 'warningGroups'> {
  const tally = new RowTally();
  for (const report of reports) tally.add(report);
  const { rows, counter } = tally;
  const warnings = new Set([...(model.file.notices ?? []), ...reports.flatMap((report) => report.warnings)]);
  if (explain && model.file.predictor.networks)
    warnings.add('The model has a network, whose contributions add up but only approximate Shapley values.');
  if (rows.failed > 0)
    warnings.add(
      `${rows.failed} of ${rows.total} rows could not be scored. The column "prediction_error" says why.`,
    );
  return { rows, warnings: [...warnings], warningGroups: counter.groups() };
}

export async function score(input: ScoringInput, context: JobContext): Promise<Scoring> {
  const { scratch, jobId } = context;
  const { version, format, options, dataset } = input;
  const scorings = new ScoringStore(context.store);
  const earlier = context.wasCommitted ? await scorings.find(input.model, jobId) : undefined;
  if (earlier) return scorings.describe(earlier);

  const { manifest, model, tipped, distribution } = await loadModels(input, context);
  const path = join(scratch, `output.${format}`);
  let scored = 0;
  function onRows(rows: number): void {
    scored += rows;
    // Only a dataset's length is known before it has been read.
    const fraction = dataset ? (0.9 * scored) / dataset.rows.kept : 0.7;
    void context.progress(fraction, `Scored ${scored.toLocaleString('en-US')} rows`);
  }
  const files = dataset
    ? [await datasetFile(dataset, context)]
    : await fetchSourceFiles(input.blobs, context);
  const reports = await scoreFiles(
    input,
    files,
    { path, format },
    { model, tipped, distribution, explain: input.explain, options, context, onRows },
  );
  await context.progress(0.9, 'Saving');
  const draft = {
    id: jobId,
    model: input.model,
    version,
    tippedVersion: input.tipped,
    sources: files.slice(0, MAX_NAMED_FILES).map(({ name }) => name),
    format,
    ...summarise(model, reports, input.explain),
  };
  const published = await scorings.publish(draft, path, () => context.commit());
  await addDrift(manifest, reports, context).catch(undefinedIfCorrupt);
  return scorings.describe(published);
}
