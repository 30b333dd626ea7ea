import type { RowBatch } from '../../data/reading/rows';
import type { SqlType } from '../../data/tables/chunk-function';
import type { OutputColumn } from '../../data/tables/writer';
import type { Cell } from '../../data/values/cell';
import { tasks } from '../../ml/task';
import { answers } from '../../model/answers';
import { cellAt, type CellColumn } from '../../model/column-decoder';
import type { DriftCounter } from '../../model/drift-counter';
import type { GraphLimits } from '../../model/graphs/graph-runner';
import type { Model } from '../../model/model';
import type { Notes } from '../../model/notes';
import { bindColumns, type RowReader } from '../../model/row-source';
import type { Scores } from '../../model/scores';
import { toCents } from '../../model/tips';
import { WarningCounter, type WarningCause, type WarningGroup } from '../../model/warning-groups';
import type { Scoring } from '../../registry/scorings/scoring';

/** What has been counted of some consecutive rows. */
export class RowTally {
  readonly rows: Scoring['rows'] = { total: 0, failed: 0, warned: 0 };
  readonly counter = new WarningCounter();

  /** Takes in what was counted of the rows that come next. */
  add({ rows, warningGroups }: { rows: Scoring['rows']; warningGroups: WarningGroup[] }): void {
    this.counter.addGroups(warningGroups, this.rows.total);
    for (const count of ['total', 'failed', 'warned'] as const) this.rows[count] += rows[count];
  }
}

export interface ResultColumn extends OutputColumn {
  type: SqlType;
}

interface AnswerColumn extends ResultColumn {
  cellAt(scores: Scores, row: number): Cell;
}

/** A model, and whether each row gets its explanation. */
export interface Scorer {
  model: Model;
  explain?: boolean;
  /** For trips: the model `tipped`, which answers beside `model`, the amount's. */
  tipped?: Model;
}

function answerColumns({ model, explain }: Scorer): AnswerColumn[] {
  const { file } = model;
  const { task, classes, interval } = file;
  const { hasClasses, scoresEachClass } = tasks[task];
  const number = (name: string, cellAt: AnswerColumn['cellAt']): AnswerColumn => ({
    name,
    type: 'DOUBLE',
    cellAt,
  });
  const valueAt = ({ scores }: Scores, row: number): number => answers[task].value(file, scores[row]);
  const columns: AnswerColumn[] = [
    { ...number('prediction', valueAt), type: hasClasses ? 'INTEGER' : 'DOUBLE' },
  ];
  if (hasClasses)
    columns.push(number('probability', (scores, row) => answers[task].probability!(file, scores, row)));
  if (classes)
    columns.push({
      name: 'prediction_label',
      type: 'VARCHAR',
      cellAt: (scores, row) => classes[valueAt(scores, row)],
    });
  if (classes && scoresEachClass)
    columns.push(
      ...classes.map((name, k) =>
        number(`probability_${name}`, ({ probabilities }, row) => probabilities![row * classes.length + k]),
      ),
    );
  if (interval) {
    columns.push(number('prediction_low', ({ scores, below }, row) => scores[row] + below![row]));
    columns.push(number('prediction_high', ({ scores, above }, row) => scores[row] + above![row]));
  }
  file.quantiles?.forEach(({ level }, k, { length }) =>
    columns.push(number(`quantile_${level}`, ({ quantiles }, row) => quantiles![row * length + k])),
  );
  if (!explain) return columns;
  return [
    ...columns,
    number('base_value', ({ scores }, row) => model.baseValueOf(scores[row])),
    ...model.explained.map((name, k) =>
      number(`contribution_${name}`, ({ contributions }, row) => contributions![row][k]),
    ),
  ];
}

/** Each model with its columns. For trips, the names that both have say whose they are, and amounts are in cents as online. */
function answersOf({ model, explain, tipped }: Scorer): { model: Model; columns: AnswerColumn[] }[] {
  const own = answerColumns({ model, explain });
  if (!tipped) return [{ model, columns: own }];
  const named = (columns: AnswerColumn[], target: string): AnswerColumn[] =>
    columns.map((column) => ({
      ...column,
      name: column.name.replace(/^(prediction$|base_value$|contribution(?=_))/, `$1_${target}`),
    }));
  const inCents = own.map((column): AnswerColumn =>
    /^(prediction|quantile)/.test(column.name)
      ? { ...column, cellAt: (scores, row) => toCents(column.cellAt(scores, row) as number) }
      : column,
  );
  return [
    { model: tipped, columns: named(answerColumns({ model: tipped, explain }), 'tipped') },
    { model, columns: named(inCents, 'tip_amount') },
  ];
}

export function resultColumns(scorer: Scorer): ResultColumn[] {
  const notes = ['prediction_warning', 'prediction_error'].map((name): ResultColumn => ({
    name,
    type: 'VARCHAR',
  }));
  return [...answersOf(scorer).flatMap(({ columns }) => columns), ...notes].map(({ name, type }) => ({
    name,
    type,
    isAdded: true,
  }));
}

class RowNotes implements Notes {
  readonly warnings = new Map<number, string>();
  readonly errors = new Map<number, string>();

  constructor(
    readonly tally: RowTally,
    readonly faults: RowBatch['faults'],
  ) {}

  warn(row: number, field: string, message: string, cause: WarningCause, value?: string): void {
    // Two models mostly warn of the same things.
    if (this.warnings.get(row)?.includes(message)) return;
    if (!this.faults.has(row)) this.tally.counter.add(this.tally.rows.total + row, field, cause, value);
    append(this.warnings, row, message);
  }

  fail(row: number, _field: string, message: string): void {
    if (!this.errors.get(row)?.includes(message)) append(this.errors, row, message);
  }
}

function append(messages: Map<number, string>, row: number, message: string): void {
  messages.set(row, messages.has(row) ? `${messages.get(row)} ${message}` : message);
}

interface Batch {
  length: number;
  cells: ReadonlyMap<string, CellColumn>;
  faults?: RowBatch['faults'];
}

/** Scores the rows that follow those of the tally, and gives the cells of `resultColumns`, column by column. */
export function scoreBatch(
  scorer: Scorer,
  { length, cells, faults = new Map<number, string>() }: Batch,
  tally: RowTally,
  drift?: DriftCounter,
): Cell[][] {
  const notes = new RowNotes(tally, faults);
  const results = answersOf(scorer).flatMap(({ model, columns }) => {
    const scores = model.scoreColumns(bindColumns(model.decoder, cells), length, notes, {
      explain: scorer.explain,
      observe:
        model === scorer.model ? (inputs, scored) => drift?.countColumns(inputs, scored, faults) : undefined,
    });
    return cellsOf(columns, scores);
  });
  return withNotes(results, length, notes);
}

/** The same, and also for an ONNX graph. */
export async function scoreBatchAsync(
  scorer: Scorer,
  { length, cells, faults = new Map<number, string>() }: Batch,
  tally: RowTally,
  limits: GraphLimits,
  drift?: DriftCounter,
): Promise<Cell[][]> {
  const notes = new RowNotes(tally, faults);
  const results: Cell[][] = [];
  for (const { model, columns } of answersOf(scorer)) {
    const given = bindColumns(model.decoder, cells);
    const read: RowReader = (row, into) => into.forEach((_, slot) => (into[slot] = cellAt(given[slot], row)));
    const inputs = model.file.features.map(() => new Float64Array(length));
    const observe = (values: Float64Array, row: number) =>
      inputs.forEach((input, f) => (input[row] = values[f]));
    const scores = await model.scoreAsync(read, 0, length, {
      notes,
      explain: scorer.explain,
      limits,
      observe,
    });
    if (model === scorer.model) drift?.countColumns(inputs, scores.scores, faults);
    results.push(...cellsOf(columns, scores));
  }
  return withNotes(results, length, notes);
}

function cellsOf(columns: AnswerColumn[], scores: Scores): Cell[][] {
  const { length } = scores.scores;
  return columns.map((column) => {
    const values = new Array<Cell>(length);
    for (let row = 0; row < length; row++) values[row] = column.cellAt(scores, row);
    return values;
  });
}

/** Empties the results of the rows that failed, adds the columns of warnings and errors, and counts the rows. */
function withNotes(results: Cell[][], length: number, notes: RowNotes): Cell[][] {
  const { tally, faults } = notes;
  const [warnings, errors] = [new Array<Cell>(length).fill(null), new Array<Cell>(length).fill(null)];
  const failed = new Map([...notes.errors, ...faults]);
  for (const [row, message] of failed) {
    errors[row] = message;
    for (const values of results) values[row] = null;
  }
  for (const [row, message] of notes.warnings) {
    if (failed.has(row)) continue;
    warnings[row] = message;
    tally.rows.warned++;
  }
  tally.rows.failed += failed.size;
  tally.rows.total += length;
  return [...results, warnings, errors];
}
