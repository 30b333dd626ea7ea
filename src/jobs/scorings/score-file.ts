import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import { OnlyEmptyFiles } from '../../data/formats/open';
import { openRows, type Rows } from '../../data/reading/rows';
import { LineWriter } from '../../data/tables/line-writer';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputColumn, TableWriter } from '../../data/tables/writer';
import type { Cell } from '../../data/values/cell';
import type { Model } from '../../model/model';
import { bindNames } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import type { WarningGroup } from '../../model/warning-groups';
import type { Scoring } from '../../registry/scorings/scoring';
import type { JobContext } from '../queue/job-context';
import { RowTally, scoreBatch, scoreLines } from './score-batch';
import { scoreInQuery } from './score-query';
import { scoreRanges } from './score-ranges';

/** What scoring one file came to. */
export interface FileReport {
  /** The file's own columns. Each row has these cells, then those of `resultColumns`. An empty file has none. */
  columns: OutputColumn[];
  rows: Scoring['rows'];
  warnings: string[];
  warningGroups: WarningGroup[];
}

/** Takes a file's rows, a batch at a time. It is given them as lines or as a query where it offers that, which is quicker. */
export interface RowSink extends Pick<TableWriter, 'write' | 'copy'>, Partial<Pick<TableWriter, 'lines'>> {
  /** Hears of each batch. */
  onRows?: (rows: number) => Promise<void>;
}

function requireFeatures(model: Model, file: SourceFile, names: string[]): void {
  try {
    bindNames(model.decoder, names);
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    const remedy = `Map another name with ?columns=${error.errors?.[0].field}:NAME.`;
    throw new Unprocessable(`${quote(file.name)} cannot be scored. ${error.message} ${remedy}`, error.errors);
  }
}

function withResults(cells: Cell[], results: Cell[][], row: number): Cell[] {
  const all = cells.slice();
  for (const column of results) all.push(column[row]);
  return all;
}

/** Scores as many of the first rows as can be read and written as lines, and tells whether those were all. */
async function scoreAsLines(
  model: Model,
  { plainSource, vectorRows }: Rows,
  { lines, onRows }: RowSink,
  { tally, warnings, threads }: { tally: RowTally; warnings: Set<string>; threads: number },
): Promise<boolean> {
  if (!lines) return false;
  if (vectorRows) {
    let expectedBytes = 2 ** 16;
    for await (const batch of vectorRows.batches()) {
      const writer = new LineWriter(lines.format, expectedBytes);
      scoreLines(model, batch, tally, writer);
      expectedBytes = Math.ceil(1.25 * writer.length);
      await lines.write(writer.lines);
      await onRows?.(batch.length);
    }
    return true;
  }
  if (!plainSource) return false;
  for await (const scored of scoreRanges(model, plainSource, lines.format, threads)) {
    if (!scored) return false;
    await lines.write(scored.lines);
    await onRows?.(scored.rows.total);
    tally.add(scored);
    for (const warning of scored.warnings) warnings.add(warning);
  }
  return true;
}

/** Streams every row of a file, in order, to the sink that `open` gives once the file's columns are known. */
export async function scoreFile(
  model: Model,
  file: SourceFile,
  {
    options,
    context,
    open,
  }: { options: ReadOptions; context: JobContext; open: (columns: OutputColumn[]) => Promise<RowSink> },
): Promise<FileReport> {
  const { settings, scratch } = context;
  const source = await openRows(file, {
    ...columnsWantedBy(model),
    options,
    scratch,
    threads: settings.threads,
    limits: readLimitsOf(settings),
  }).catch((error: unknown) => {
    if (!(error instanceof OnlyEmptyFiles)) throw error;
  });
  if (!source) return { columns: [], rows: new RowTally().rows, warnings: [], warningGroups: [] };
  try {
    requireFeatures(model, file, source.names);
    const sink = await open(source.originalColumns);
    const copied = await scoreInQuery(model, source, sink);
    const tally = copied ?? new RowTally();
    const warnings = new Set<string>();
    const isDone =
      copied !== undefined ||
      (await scoreAsLines(model, source, sink, { tally, warnings, threads: settings.threads }));
    for await (const batch of isDone ? [] : source.batches(tally.rows.total)) {
      const results = scoreBatch(model, batch, tally);
      await sink.write(batch.original.map((cells, row) => withResults(cells, results, row)));
      await sink.onRows?.(batch.length);
    }
    return {
      columns: source.originalColumns,
      rows: tally.rows,
      warnings: [...new Set([...source.warnings, ...warnings])],
      warningGroups: tally.counter.groups(),
    };
  } finally {
    source.close();
  }
}
