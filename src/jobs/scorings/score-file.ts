import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import { openRows } from '../../data/reading/rows';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputColumn } from '../../data/tables/writer';
import type { Cell } from '../../data/values/cell';
import type { Model } from '../../model/model';
import { bindNames } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import type { WarningGroup } from '../../model/warning-groups';
import type { Scoring } from '../../registry/scorings/scoring';
import type { JobContext } from '../queue/job-context';
import { RowTally, scoreBatch } from './score-batch';
import { scoreRanges } from './score-ranges';

/** What scoring one file came to. */
export interface FileReport {
  /** The file's own columns. Each row has these cells, then those of `resultColumns`. */
  columns: OutputColumn[];
  rows: Scoring['rows'];
  warnings: string[];
  warningGroups: WarningGroup[];
}

/** Takes a file's rows, a batch at a time. */
export interface RowSink {
  write(rows: Cell[][]): Promise<void>;
  /** Present where the output is CSV. */
  writeLines?(lines: Uint8Array, rows: number): Promise<void>;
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
  });
  try {
    requireFeatures(model, file, source.names);
    const sink = await open(source.originalColumns);
    const tally = new RowTally();
    const warnings = new Set<string>();
    const ranges =
      source.plainSource && sink.writeLines && scoreRanges(model, source.plainSource, settings.threads);
    let isDone = ranges !== undefined;
    for await (const scored of ranges ?? []) {
      if (!scored) {
        isDone = false;
        break;
      }
      await sink.writeLines!(scored.csv, scored.rows.total);
      tally.add(scored);
      for (const warning of scored.warnings) warnings.add(warning);
    }
    for await (const batch of isDone ? [] : source.batches(tally.rows.total)) {
      const results = scoreBatch(model, batch, tally);
      await sink.write(batch.original.map((cells, row) => withResults(cells, results, row)));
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
