import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import { openWriter, type OutputColumn, type TableWriter } from '../../data/tables/writer';
import { unitOf } from '../../data/values/notation';
import { Model } from '../../model/model';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import type { Scoring } from '../../registry/scorings/scoring';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import { fetchSourceFiles, type Blobs } from '../inputs/source-files';
import type { JobContext } from '../queue/job-context';
import { readPart, unite, writePart } from './parts';
import { resultColumns, RowTally } from './score-batch';
import { scoreFile, type FileReport, type RowSink } from './score-file';

export interface ScoringInput {
  model: string;
  /** Fixed when the request is accepted. */
  version: string;
  format: Scoring['format'];
  options: ReadOptions;
  blobs?: Blobs;
  dataset?: StoredDataset;
}

/** One file of several. Its `path` and `output` are blobs that the job has staged. */
interface PartInput extends Pick<ScoringInput, 'model' | 'version' | 'options'> {
  file: SourceFile;
  output: string;
}

async function loadModel(
  { model, version }: Pick<ScoringInput, 'model' | 'version'>,
  context: JobContext,
): Promise<Model> {
  const registry = new Registry(context);
  return new Model(await registry.files.model(await registry.requireVersion(model, version)));
}

export async function scorePart(input: PartInput, context: JobContext): Promise<FileReport> {
  const [path, part] = [join(context.scratch, 'input'), join(context.scratch, 'part')];
  await context.store.downloadFile(input.file.path, path);
  const report = await writePart(
    await loadModel(input, context),
    { ...input.file, path },
    part,
    input.options,
    context,
  );
  await context.store.uploadFile(input.output, part);
  return report;
}

/** Scores each file into the part at the same place in `paths`, on other workers where there are any. */
async function scoreParts(
  input: ScoringInput,
  model: Model,
  files: SourceFile[],
  paths: string[],
  context: JobContext,
): Promise<FileReport[]> {
  const { store, staging, spread } = context;
  const report = (done: number): Promise<void> =>
    context.progress((0.7 * done) / files.length, `Scored ${done} of ${files.length} files`);
  if (!spread) {
    const reports = [];
    for (const [at, file] of files.entries()) {
      reports.push(await writePart(model, file, paths[at], input.options, context));
      await report(reports.length);
    }
    return reports;
  }
  const { version, options } = input;
  const parts = files.map((file, at): PartInput => ({
    model: input.model,
    version,
    options,
    file: { ...file, path: `${staging}input-${at}` },
    output: `${staging}part-${at}`,
  }));
  for (const [at, { file }] of parts.entries()) await store.uploadFile(file.path, files[at].path);
  const reports = await spread<FileReport>('scoring-part', parts, (done) => void report(done));
  for (const [at, { output }] of parts.entries()) await store.downloadFile(output, paths[at]);
  return reports;
}

async function datasetFile(dataset: StoredDataset, context: JobContext): Promise<SourceFile> {
  const units = dataset.columns.flatMap(({ name, notation }): [string, string][] => {
    const unit = unitOf(notation);
    return unit ? [[name, unit]] : [];
  });
  return { path: await new DatasetStore(context).localFile(dataset), name: dataset.name, units };
}

class OtherColumns extends Error {}

/** Scores files straight into one output. Undefined if it comes to a file with other columns than the first. */
async function scoreInTurn(
  model: Model,
  files: SourceFile[],
  request: Parameters<typeof scoreFile>[2],
): Promise<FileReport[] | undefined> {
  const reports: FileReport[] = [];
  let sink: RowSink | undefined;
  async function open(columns: OutputColumn[]): Promise<RowSink> {
    if (sink && !isDeepStrictEqual(columns, reports[0].columns)) throw new OtherColumns();
    sink ??= await request.open(columns);
    return files.length === 1 ? sink : { ...sink, copy: undefined };
  }
  try {
    for (const file of files) reports.push(await scoreFile(model, file, { ...request, open }));
    return reports;
  } catch (error) {
    if (error instanceof OtherColumns) return undefined;
    throw error;
  }
}

/** `open` starts the output, and starts it anew if it is called again. */
async function scoreAll(
  input: ScoringInput,
  model: Model,
  context: JobContext,
  open: (columns: OutputColumn[]) => Promise<RowSink>,
): Promise<FileReport[]> {
  const { dataset, blobs, options } = input;
  const files = dataset ? [await datasetFile(dataset, context)] : await fetchSourceFiles(blobs, context);
  const isShared = files.length > 1 && context.spread;
  const inTurn = isShared ? undefined : await scoreInTurn(model, files, { options, context, open });
  if (inTurn) return inTurn;

  // The output's columns are known only once every file has been opened, so the rows wait on disk.
  const paths = files.map((_, at) => join(context.scratch, `part-${at}`));
  const reports = await scoreParts(input, model, files, paths, context);
  const { columns, layouts } = unite(reports.map((report) => report.columns));
  const sink = await open(columns);
  for (const [at, path] of paths.entries()) {
    for await (const rows of readPart(path, reports[at].columns.length, layouts[at])) {
      await sink.write(rows);
      await sink.onRows?.(rows.length);
    }
    await rm(path);
  }
  return reports;
}

function summarise(
  model: Model,
  reports: FileReport[],
): Pick<Scoring, 'rows' | 'warnings' | 'warningGroups'> {
  const tally = new RowTally();
  for (const report of reports) tally.add(report);
  const { rows, counter } = tally;
  const warnings = new Set([...(model.file.notices ?? []), ...reports.flatMap((report) => report.warnings)]);
  if (rows.failed > 0)
    warnings.add(
      `${rows.failed} of ${rows.total} rows could not be scored. The column "prediction_error" says why.`,
    );
  return { rows, warnings: [...warnings], warningGroups: counter.groups() };
}

export async function score(input: ScoringInput, context: JobContext): Promise<Scoring> {
  const { settings, scratch, jobId } = context;
  const { version, format, dataset } = input;
  const scorings = new ScoringStore(context.store);
  const earlier = context.wasCommitted ? await scorings.find(input.model, jobId) : undefined;
  if (earlier) return scorings.describe(earlier);

  const model = await loadModel(input, context);
  const path = join(scratch, `output.${format}`);
  let writer: TableWriter | undefined;
  async function open(own: OutputColumn[]): Promise<RowSink> {
    await writer?.close();
    const columns = [...own, ...resultColumns(model.file)];
    const { memoryBytes } = readLimitsOf(settings);
    writer = await openWriter({ path, format, columns, scratch, threads: settings.threads, memoryBytes });
    let written = 0;
    const onRows = (rows: number): Promise<void> => {
      written += rows;
      // Only a dataset's length is known before it has been read.
      return context.progress(
        dataset ? (0.9 * written) / dataset.rows.kept : 0.7,
        `Wrote ${written.toLocaleString('en-US')} rows`,
      );
    };
    return { ...writer, onRows };
  }
  try {
    const reports = await scoreAll(input, model, context, open);
    await context.progress(0.9, 'Saving');
    await writer?.finish();
    const draft = { id: jobId, model: input.model, version, format, ...summarise(model, reports) };
    return scorings.describe(await scorings.publish(draft, path, () => context.commit()));
  } finally {
    await writer?.close();
  }
}
