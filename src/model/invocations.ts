import { isPlainNumber } from '../data/values/numbers';
import { tasks } from '../ml/task';
import { jsonRows } from './json-rows';
import type { Model } from './model';
import type { ModelFile } from './model-file';
import { type Row, rowsOfColumns, type RowSource } from './row-source';
import type { Scores } from './scores';

export type Invocation = number | string | boolean | number[];

const isRow = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** As in a pandas frame, a field that only some records have is missing in the rest. */
function frameRows(rows: RowSource, records: Row[]): RowSource {
  return {
    ...rows,
    bind(decoder) {
      const fields = new Set<string>();
      for (const record of records) for (const field in record) fields.add(field);
      const sent = [...fields].map((field) => decoder.slotOf(field)).filter((slot) => slot >= 0);
      if (decoder.isUnnamed && sent.length === 0) {
        const columns = new Map([...fields].map((field) => [field, field]));
        const cellOf = (field: string | undefined, row: number) => field && (records[row][field] ?? null);
        return rowsOfColumns(records.length, columns, cellOf).bind(decoder);
      }
      const read = rows.bind(decoder);
      return (row, cells) => {
        read(row, cells);
        for (const slot of sent) cells[slot] ??= null;
      };
    },
  };
}

/** The rows of a body for MLflow's scoring server. */
export function invocationRows(body: unknown): RowSource {
  const rows = jsonRows(body);
  const records = isRow(body) ? body.dataframe_records : undefined;
  return Array.isArray(records) && isRow(records[0]) ? frameRows(rows, records as Row[]) : rows;
}

/** Classes in the type that they had in Python: numbers, truth values or text. */
export function typedClasses({
  classes = ['0', '1'],
  textClasses,
}: ModelFile): (number | string | boolean)[] {
  if (textClasses) return classes;
  if (classes.every((name) => name === 'true' || name === 'false'))
    return classes.map((name) => name === 'true');
  return classes.every((name) => isPlainNumber(name) && String(Number(name)) === name)
    ? classes.map(Number)
    : classes;
}

/** What scikit-learn's `predict_proba` gives, laid out [row][class]. */
export function classProbabilities({ scores, probabilities }: Scores): Float64Array {
  return (
    probabilities ??
    Float64Array.from({ length: 2 * scores.length }, (_, i) => (i % 2 ? scores[i >> 1] : 1 - scores[i >> 1]))
  );
}

/** What MLflow answers: a regression's values, a classifier's classes, or a bare booster's probabilities. */
export function invocationAnswers(model: Model, scored: Scores): Invocation[] {
  const { task, classes, invocations } = model.file;
  if (tasks[task].hasClasses && !invocations) {
    const labels = typedClasses(model.file);
    return Array.from(scored.scores, (score) => labels[model.outcome(score)]);
  }
  const width = classes?.length ?? 2;
  const all = invocations === 'class-probabilities' ? classProbabilities(scored) : scored.probabilities;
  return Array.from(scored.scores, (score, row) =>
    all ? [...all.subarray(row * width, (row + 1) * width)] : score,
  );
}
