import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import type { JobContext } from '../queue/job-context';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { Model } from '../../model/model';
import type { ModelFile } from '../../model/model-file';
import type { Notes } from '../../model/notes';
import { bindNames, columnRows } from '../../model/row-source';
import { columnsWantedBy } from '../../model/wanted-columns';
import { type WarningCause, WarningCounter, type WarningGroup } from '../../model/warning-groups';
import type { ReadOptions } from '../../data/tables/read-options';
import { openRows, type RowBatch } from '../../data/reading/rows';
import type { SourceFile } from '../../data/tables/source-file';
import type { OutputColumn } from '../../data/tables/writer';
import type { Cell } from '../../data/values/cell';
import type { Scoring } from '../../registry/scorings/scoring';
import { tasks } from '../../ml/task';

/** What scoring one file came to. */
export interface FileReport {
  /** The file's own columns. Each row has these cells, then those of `resultColumns`. */
  columns: OutputColumn[];
  rows: Scoring['rows'];
  warnings: string[];
  warningGroups: WarningGroup[];
}

/** Takes a file's rows, a batch at a time. */
export type RowSink = (rows: Cell[][]) => Promise<void>;

export function resultColumns({ task, classes, interval }: ModelFile): OutputColumn[] {
  const number = (name: string): OutputColumn => ({ name, type: 'DOUBLE' });
  const text = (name: string): OutputColumn => ({ name, type: 'VARCHAR' });
  return [
    ...(tasks[task].hasClasses
      ? [{ name: 'prediction', type: 'INTEGER' }, number('probability')]
      : [number('prediction')]),
    ...(classes ? [text('prediction_label')] : []),
    ...(classes && tasks[task].scoresEachClass ? classes.map((name) => number(`probability_${name}`)) : []),
    ...(interval ? [number('prediction_low'), number('prediction_high')] : []),
    text('prediction_warning'),
    text('prediction_error'),
  ];
}

class RowNotes implements Notes {
  readonly warnings = new Map<number, string>();
  readonly errors = new Map<number, string>();

  /** `offset` is the place in the file of the batch's first row. */
  constructor(
    private readonly counter: WarningCounter,
    private readonly offset: number,
    private readonly batch: RowBatch,
  ) {}

  warn(row: number, field: string, message: string, cause: WarningCause, value?: string): void {
    if (!this.batch.faults.has(row)) this.counter.add(this.offset + row, field, cause, value);
    append(this.warnings, row, message);
  }

  fail(row: number, _field: string, message: string): void {
    append(this.errors, row, message);
  }
}

function append(messages: Map<number, string>, row: number, message: string): void {
  messages.set(row, messages.has(row) ? `${messages.get(row)} ${message}` : message);
}

function scoreBatch(
  model: Model,
  batch: RowBatch,
  counts: Scoring['rows'],
  counter: WarningCounter,
): Cell[][] {
  const notes = new RowNotes(counter, counts.total, batch);
  const scores = model.score(columnRows(batch.length, batch.cells).bind(model.decoder), 0, batch.length, {
    notes,
  });
  const blanks = resultColumns(model.file)
    .slice(1)
    .map(() => null);
  const classCount = model.file.classes?.length ?? 0;
  counts.total += batch.length;
  return batch.original.map((cells, row) => {
    const error = batch.faults.get(row) ?? notes.errors.get(row);
    if (error) {
      counts.failed++;
      return [...cells, ...blanks, error];
    }
    const { value, probability, label, interval } = model.predictionAt(scores, row);
    const warning = notes.warnings.get(row) ?? null;
    if (warning) counts.warned++;
    return [
      ...cells,
      value,
      ...[probability, label].filter((cell) => cell !== undefined),
      ...(scores.probabilities?.subarray(row * classCount, (row + 1) * classCount) ?? []),
      ...(interval ?? []),
      warning,
      null,
    ];
  });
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
    const rows = { total: 0, failed: 0, warned: 0 };
    const counter = new WarningCounter();
    for await (const batch of source.batches()) await sink(scoreBatch(model, batch, rows, counter));
    return {
      columns: source.originalColumns,
      rows,
      warnings: source.warnings,
      warningGroups: counter.groups(),
    };
  } finally {
    source.close();
  }
}
