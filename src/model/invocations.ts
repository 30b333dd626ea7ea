import { isPlainNumber } from '../data/values/numbers';
import { tasks } from '../ml/task';
import { jsonRows } from './json-rows';
import type { Model } from './model';
import type { Row, RowSource } from './row-source';
import type { Scores } from './scores';

export type Invocation = number | string | boolean | number[];

const isRow = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The rows of a body for MLflow's scoring server. There, a field that only some records have is missing in the rest. */
export function invocationRows(body: unknown): RowSource {
  const rows = jsonRows(body);
  const records = isRow(body) ? body.dataframe_records : undefined;
  if (!Array.isArray(records) || records.length < 2) return rows;
  return {
    ...rows,
    bind(decoder) {
      const sent = new Set<number>();
      for (const record of records as Row[]) for (const field in record) sent.add(decoder.slotOf(field));
      sent.delete(-1);
      const read = rows.bind(decoder);
      return (row, cells) => {
        read(row, cells);
        for (const slot of sent) cells[slot] ??= null;
      };
    },
  };
}

/** Classes in the type that they had in Python: numbers, truth values or text. */
function typedClasses(classes: string[]): (number | string | boolean)[] {
  if (classes.every((name) => name === 'true' || name === 'false'))
    return classes.map((name) => name === 'true');
  return classes.every((name) => isPlainNumber(name) && String(Number(name)) === name)
    ? classes.map(Number)
    : classes;
}

/** What MLflow answers: a regression's values, a classifier's classes, or a bare booster's probabilities. */
export function invocationAnswers(model: Model, { scores, probabilities }: Scores): Invocation[] {
  const { task, classes = ['0', '1'], invocations } = model.file;
  if (tasks[task].hasClasses && invocations !== 'probabilities') {
    const labels = typedClasses(classes);
    return Array.from(scores, (score) => labels[model.outcome(score)]);
  }
  const width = classes.length;
  return Array.from(scores, (score, row) =>
    probabilities ? [...probabilities.subarray(row * width, (row + 1) * width)] : score,
  );
}
