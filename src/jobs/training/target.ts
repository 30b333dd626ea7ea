import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { InvalidInput, quote, quoteAll, Unprocessable } from '../../common/errors';
import { MAX_CLASSES, tasks, type Task } from '../../ml/task';
import { requireRecipe } from '../../data/recipes/recipes';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { findLevel } from '../../data/values/levels';
import type { TargetChoice, Training } from './training-request';

export interface Target {
  column: ColumnProfile;
  task: Task;
  /** The spellings of 0 and 1, for a binary target that is not already those. Or each of several classes. */
  classes?: string[];
}

const MAX_CODES = 12;

const yes = /^(1|y|yes|t|true|on|positive|pos|ja|oui|si|sí)$/i;
const no = /^(0|n|no|f|false|off|none|negative|neg|nein|non)$|^(not?|non)[ _-]/i;

function orderClasses(column: ColumnProfile, given: string | undefined): string[] {
  const values =
    column.type === 'number'
      ? [String(column.min), String(column.max)]
      : (column.top ?? []).map(({ value }) => value).sort();
  const positiveClass = given === undefined ? undefined : findLevel(values, given);
  if (given !== undefined && positiveClass === undefined) {
    throw InvalidInput.about(
      'positiveClass',
      `${quote(column.name)} is never ${quote(given)}. Its values are ${quoteAll(values)}.`,
    );
  }
  const firstIsPositive =
    positiveClass === undefined
      ? column.type !== 'number' && (yes.test(values[0]) || no.test(values[1]))
      : positiveClass === values[0];
  return firstIsPositive ? values.toReversed() : values;
}

function inferTask(dataset: StoredDataset, column: ColumnProfile): Task {
  if (column.distinct === 2) return 'binary';
  const holdsClasses =
    column.type === 'category' || requireRecipe(dataset.recipe).classTargets?.includes(column.name);
  return holdsClasses ? 'multiclass' : 'regression';
}

export function requireFewClasses(name: string, count: number): void {
  if (count <= MAX_CLASSES) return;
  throw InvalidInput.about(
    'target',
    `The target ${quote(name)} has about ${count} different values, and a model tells apart up to ${MAX_CLASSES} classes. Merge the rare ones, or choose another target.`,
  );
}

/** The columns that a training can predict, each with its default task and every task that suits it. */
export function listTargets(dataset: StoredDataset): TargetChoice[] {
  return dataset.columns.flatMap((column) => {
    const { name, type, distinct, min, max } = column;
    if (distinct < 2 || type === 'datetime' || (type === 'category' && distinct > MAX_CLASSES)) return [];
    const task = inferTask(dataset, column);
    const suited = new Set([task]);
    if (type === 'number') suited.add('regression');
    if (distinct > 2 && distinct <= MAX_CLASSES && Number.isInteger(min) && Number.isInteger(max))
      suited.add('multiclass');
    return { name, task, tasks: [...suited] };
  });
}

/** A hint for whole numbers that may be codes, such as ratings or kinds. */
export function taskHints({ column, task }: Target, training: Training): string[] {
  const { name, distinct, min = NaN, max = NaN } = column;
  const mayBeCodes =
    distinct <= MAX_CODES && Number.isInteger(min) && Number.isInteger(max) && max - min < 2 * MAX_CODES;
  if (
    (training.task ?? training.loss ?? training.quantiles) !== undefined ||
    tasks[task].hasClasses ||
    !mayBeCodes
  )
    return [];
  return [
    `${quote(name)} has only ${distinct} different values, and is predicted as a quantity. If they are classes, train with "task": "multiclass".`,
  ];
}

/** What kind of question a training asks, from its target's profile. */
export function resolveTarget(dataset: StoredDataset, training: Training): Target {
  const column = requireColumn(dataset, training.target, 'target');
  const name = quote(column.name);
  if (column.distinct < 2) {
    const fault = column.distinct === 0 ? 'is empty' : 'has the same value in every row';
    throw new Unprocessable(
      `The target ${name} ${fault}, so there is nothing to learn. Use a dataset in which it varies.`,
    );
  }
  const asksForQuantity = column.type === 'number' && (training.loss ?? training.quantiles) !== undefined;
  const task = training.task ?? (asksForQuantity ? 'regression' : inferTask(dataset, column));
  if (column.type === 'datetime' || (!tasks[task].hasClasses && column.type !== 'number')) {
    throw InvalidInput.about(
      'target',
      `The target ${name} is a ${column.type} with about ${column.distinct} values. A target is a number or a class, and a regression's is a number.`,
    );
  }
  if (task !== 'binary') {
    const misplaced = (['positiveClass', 'threshold', 'thresholdMetric'] as const).find(
      (field) => training[field] !== undefined,
    );
    if (misplaced)
      throw InvalidInput.about(
        misplaced,
        `"${misplaced}" is for a target with two values, and ${name} ${tasks[task].description}.`,
      );
    if (tasks[task].hasClasses) requireFewClasses(column.name, column.distinct);
    return { column, task };
  }
  if (column.distinct > 2)
    throw InvalidInput.about(
      'task',
      `The target ${name} has more than two values, so the task cannot be binary.`,
    );
  if (training.threshold !== undefined && training.thresholdMetric !== undefined) {
    throw InvalidInput.about(
      'thresholdMetric',
      'A training takes "threshold" or "thresholdMetric", not both.',
    );
  }
  const classes = orderClasses(column, training.positiveClass);
  return { column, task, classes: classes.join() === '0,1' ? undefined : classes };
}
