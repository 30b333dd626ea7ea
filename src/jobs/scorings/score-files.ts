import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { emptyFilesWarning, OnlyEmptyFiles, withoutSidecars } from '../../data/formats/open';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputColumn } from '../../data/tables/writer';
import type { Model } from '../../model/model';
import type { JobContext } from '../queue/job-context';
import { readPart, writePart } from './parts';
import { scoreFile, type FileReport, type RowSink } from './score-file';
import { unite } from './unite-columns';

/** What all the files of a scoring have in common. */
interface SharedInput {
  model: string;
  version: string;
  options: ReadOptions;
}

/** One file of several. Its `path` and `output` are blobs that the job has staged. */
export interface PartInput extends SharedInput {
  file: SourceFile;
  output: string;
}

/** Scores each file into the part at the same place in `paths`, on other workers where there are any. */
async function scoreParts(
  input: SharedInput,
  model: Model,
  files: SourceFile[],
  paths: string[],
  context: JobContext,
): Promise<FileReport[]> {
  const { store, staging, runParts } = context;
  const report = (done: number): Promise<void> =>
    context.progress((0.7 * done) / files.length, `Scored ${done} of ${files.length} files`);
  if (!runParts) {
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
  const reports = await runParts('scoring-part', parts, (done) => void report(done));
  for (const [at, { output }] of parts.entries()) await store.downloadFile(output, paths[at]);
  return reports;
}

class OtherColumns extends Error {}

/** Writes each file's rows as they are scored. Undefined if it comes to a file with other columns than the first. */
async function scoreInTurn(
  model: Model,
  files: SourceFile[],
  request: Parameters<typeof scoreFile>[2],
): Promise<FileReport[] | undefined> {
  const reports: FileReport[] = [];
  let sink: RowSink | undefined;
  let first: OutputColumn[] | undefined;
  async function open(columns: OutputColumn[]): Promise<RowSink> {
    if (!isDeepStrictEqual(columns, (first ??= columns))) throw new OtherColumns();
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

/** Empty files are an error if there is no other, and otherwise a warning. */
function reportEmptyFiles(files: SourceFile[], reports: FileReport[]): FileReport[] {
  const empty = files.filter((_, at) => reports[at].columns.length === 0).map(({ name }) => name);
  if (empty.length === files.length) throw new OnlyEmptyFiles(empty);
  if (empty.length > 0) reports[0].warnings.push(emptyFilesWarning(empty));
  return reports;
}

/** Scores files into one output. `open` starts the output, and starts it anew if it is called again. */
export async function scoreFiles(
  input: SharedInput,
  model: Model,
  given: SourceFile[],
  context: JobContext,
  open: (columns: OutputColumn[]) => Promise<RowSink>,
): Promise<FileReport[]> {
  const { options } = input;
  const files = withoutSidecars(given);
  const isShared = files.length > 1 && context.runParts;
  const inTurn = isShared ? undefined : await scoreInTurn(model, files, { options, context, open });
  if (inTurn) return reportEmptyFiles(files, inTurn);

  // The output's columns are known only once every file has been opened, so the rows wait on disk.
  const paths = files.map((_, at) => join(context.scratch, `part-${at}`));
  const reports = reportEmptyFiles(files, await scoreParts(input, model, files, paths, context));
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
