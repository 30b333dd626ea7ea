import { join } from 'node:path';
import { emptyFilesWarning, OnlyEmptyFiles, withoutSidecars } from '../../data/formats/open';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputFile } from '../../data/tables/writer';
import type { JobContext } from '../queue/job-context';
import { joinParts } from './join-parts';
import { resultColumns } from './score-batch';
import { scoreFile, type FileReport, type FileScoring } from './score-file';

/** What all the files of a scoring have in common. */
interface SharedInput {
  explain?: boolean;
  model: string;
  version: string;
  tipped?: string;
  options: ReadOptions;
}

/** One file of several. Its `path` and `output` are blobs that the job has staged. */
export interface PartInput extends SharedInput {
  file: SourceFile;
  output: string;
}

type Scoring = FileScoring & { context: JobContext };

/** Scores each file into the Parquet part at the same place in `paths`, on other workers where there are any. */
async function scoreParts(
  input: SharedInput,
  files: SourceFile[],
  paths: string[],
  scoring: Scoring,
): Promise<FileReport[]> {
  const { context } = scoring;
  const { store, staging, runParts } = context;
  const report = (done: number): Promise<void> =>
    context.progress((0.7 * done) / files.length, `Scored ${done} of ${files.length} files`);
  if (!runParts) {
    const reports = [];
    for (const [at, file] of files.entries()) {
      reports.push(
        await scoreFile(file, { path: paths[at], format: 'parquet' }, { ...scoring, onRows: undefined }),
      );
      await report(reports.length);
    }
    return reports;
  }
  const { version, options } = input;
  const parts = files.map((file, at): PartInput => ({
    model: input.model,
    version,
    tipped: input.tipped,
    options,
    explain: input.explain,
    file: { ...file, path: `${staging}input-${at}` },
    output: `${staging}part-${at}`,
  }));
  for (const [at, { file }] of parts.entries()) await store.uploadFile(file.path, files[at].path);
  const reports = await runParts('scoring-part', parts, (done) => void report(done));
  for (const [at, { output }] of parts.entries())
    if (reports[at].columns.length > 0) await store.downloadFile(output, paths[at]);
  return reports;
}

/** Empty files are an error if there is no other, and otherwise a warning. */
function reportEmptyFiles(files: SourceFile[], reports: FileReport[]): FileReport[] {
  const empty = files.filter((_, at) => reports[at].columns.length === 0).map(({ name }) => name);
  if (empty.length === files.length) throw new OnlyEmptyFiles(empty);
  if (empty.length > 0) reports[0].warnings.push(emptyFilesWarning(empty));
  return reports;
}

/** Scores files into one output. */
export async function scoreFiles(
  input: SharedInput,
  given: SourceFile[],
  output: OutputFile,
  scoring: Scoring,
): Promise<FileReport[]> {
  const files = withoutSidecars(given);
  if (files.length === 1) return reportEmptyFiles(files, [await scoreFile(files[0], output, scoring)]);

  // The output's columns are known only once every file has been opened, so the rows wait on disk.
  const paths = files.map((_, at) => join(scoring.context.scratch, `part-${at}`));
  const reports = reportEmptyFiles(files, await scoreParts(input, files, paths, scoring));
  const parts = reports.map(({ columns }, at) => ({ path: paths[at], columns }));
  await joinParts(
    parts.filter(({ columns }) => columns.length > 0),
    resultColumns(scoring),
    output,
    scoring.context,
  );
  return reports;
}
