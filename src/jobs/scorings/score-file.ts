import { rm } from 'node:fs/promises';
import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import { OnlyEmptyFiles } from '../../data/formats/open';
import { openRows, type Rows } from '../../data/reading/rows';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ReadOptions } from '../../data/tables/read-options';
import type { SourceFile } from '../../data/tables/source-file';
import { spoolField, spoolRelation, writeSpool } from '../../data/tables/spool';
import { pathLiteral } from '../../data/tables/sql';
import { writeTable, type OutputColumn, type OutputFile } from '../../data/tables/writer';
import type { Distribution } from '../../model/drift';
import { DriftCounter, type DriftCounts } from '../../model/drift-counter';
import type { Model } from '../../model/model';
import { bindNames } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import type { WarningGroup } from '../../model/warning-groups';
import type { Scoring } from '../../registry/scorings/scoring';
import type { JobContext } from '../queue/job-context';
import { resultColumns, RowTally, scoreBatch, scoreBatchAsync, type Scorer } from './score-batch';

/** What scoring one file came to. */
export interface FileReport {
  /** The file's own columns. Each row has these cells, then those of `resultColumns`. An empty file has none. */
  columns: OutputColumn[];
  rows: Scoring['rows'];
  warnings: string[];
  warningGroups: WarningGroup[];
  drift?: DriftCounts;
}

export interface FileScoring extends Scorer {
  /** The version's reference for drift. */
  distribution?: Distribution;
  options: ReadOptions;
  context: Pick<JobContext, 'settings' | 'scratch'>;
  /** Hears how many rows each batch had. */
  onRows?: (rows: number) => void;
}

type Write = (select: string) => Promise<void>;

const hasGraph = ({ model, tipped }: Scorer): boolean => Boolean(model.file.graph ?? tipped?.file.graph);

function requireFeatures(model: Model, file: SourceFile, names: string[]): void {
  try {
    bindNames(model.decoder, names);
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    const remedy = `Map another name with ?columns=${error.errors?.[0].field}:NAME.`;
    throw new Unprocessable(`${quote(file.name)} cannot be scored. ${error.message} ${remedy}`, error.errors);
  }
}

/** DuckDB reads and writes on its threads while this one scores. Undefined, before any row is scored, unless the file is clean. */
async function scoreInQuery(
  source: Rows,
  write: Write,
  { model, explain, tipped, onRows }: FileScoring,
  drift?: DriftCounter,
): Promise<RowTally | undefined> {
  // A function in a query cannot wait for a graph's process.
  if (hasGraph({ model, tipped })) return undefined;
  const tally = new RowTally();
  /** By their first rows: the batches that came before those above them. */
  const early = new Map<number, RowTally>();
  const select = await source.query({
    results: resultColumns({ model, explain, tipped }).map(({ type }) => type),
    score(batch, firstRow) {
      const own = new RowTally();
      const results = scoreBatch({ model, explain, tipped }, batch, own, drift);
      early.set(firstRow, own);
      for (let next; (next = early.get(tally.rows.total));) {
        early.delete(tally.rows.total);
        tally.add({ rows: next.rows, warningGroups: next.counter.groups() });
      }
      onRows?.(batch.length);
      return results;
    },
  });
  if (select === undefined) return undefined;
  await write(select);
  return tally;
}

/** The scored rows wait on disk until the last has been read. */
async function scoreRowByRow(
  source: Rows,
  write: Write,
  { model, explain, tipped, context, onRows }: FileScoring,
  drift?: DriftCounter,
): Promise<RowTally> {
  const tally = new RowTally();
  async function* lines(): AsyncIterable<string[]> {
    for await (const batch of source.batches()) {
      const scorer = { model, explain, tipped };
      const results = hasGraph(scorer)
        ? await scoreBatchAsync(scorer, batch, tally, context.settings.limits, drift)
        : scoreBatch(scorer, batch, tally, drift);
      onRows?.(batch.length);
      yield batch.original.map((cells, row) =>
        [...cells, ...results.map((column) => column[row])].map(spoolField).join(''),
      );
    }
  }
  const { path, longestLine } = await writeSpool(context.scratch, lines());
  const types = [...source.originalColumns, ...resultColumns({ model, explain, tipped })].map(
    () => 'VARCHAR',
  );
  await write(`FROM ${spoolRelation(pathLiteral(path), types, longestLine)}`);
  await rm(path);
  return tally;
}

/** Writes every row of a file, in order, with its results. An empty file gives no output. */
export async function scoreFile(
  file: SourceFile,
  output: OutputFile,
  scoring: FileScoring,
): Promise<FileReport> {
  const { model, explain, tipped, options, context } = scoring;
  const { settings, scratch } = context;
  const models = tipped ? [tipped, model] : [model];
  const source = await openRows(file, {
    ...columnsWantedBy(...models),
    options,
    scratch,
    threads: settings.threads,
    limits: readLimitsOf(settings),
  }).catch((error: unknown) => {
    if (!(error instanceof OnlyEmptyFiles)) throw error;
  });
  if (!source) return { columns: [], rows: new RowTally().rows, warnings: [], warningGroups: [] };
  try {
    for (const each of models) requireFeatures(each, file, source.names);
    const columns = source.originalColumns;
    const write: Write = async (select) =>
      writeTable(
        await source.database(),
        select,
        [...columns, ...resultColumns({ model, explain, tipped })],
        output,
      );
    const drift = scoring.distribution && new DriftCounter(scoring.distribution);
    const { rows, counter } =
      (await scoreInQuery(source, write, scoring, drift)) ??
      (await scoreRowByRow(source, write, scoring, drift));
    return {
      columns,
      rows,
      warnings: source.warnings,
      warningGroups: counter.groups(),
      drift: drift?.counted,
    };
  } finally {
    source.close();
  }
}
