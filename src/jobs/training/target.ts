import { requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { InvalidInput, quote, quoteAll, Unprocessable } from '../../common/errors';
import type { Task } from '../../ml/frame';
import type { ColumnProfile } from '../../data/ingestion/summary';
import type { Training } from './training-request';

export interface Target {
  column: ColumnProfile;
  task: Task;
  /** The spellings of 0 and 1, for a binary target that is not already those. */
  classes?: string[];
}

const yes = /^(1|y|yes|t|true|on|positive|pos|ja|oui|si|sí)$/i;
const no = /^(0|n|no|f|false|off|none|negative|neg|nein|non)$|^(not?|non)[ _-]/i;

function orderClasses(column: ColumnProfile, positiveClass: string | undefined): string[] {
  const values =
    column.type === 'number'
      ? [String(column.min), String(column.max)]
      : (column.top ?? []).map(({ value }) => value).sort();
  if (positiveClass !== undefined && !values.includes(positiveClass)) {
    throw InvalidInput.about(
      'positiveClass',
      `${quote(column.name)} is never ${quote(positiveClass)}. Its values are ${quoteAll(values)}.`,
    );
  }
  const firstIsPositive =
    positiveClass === undefined
      ? column.type !== 'number' && (yes.test(values[0]) || no.test(values[1]))
      : positiveClass === values[0];
  return firstIsPositive ? values.toReversed() : values;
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
  const task = training.task ?? (column.distinct === 2 ? 'binary' : 'regression');
  if (column.type === 'datetime' || (task === 'regression' && column.type !== 'number')) {
    throw InvalidInput.about(
      'target',
      `The target ${name} is a ${column.type} with about ${column.distinct} values. A target is a number, or has exactly two values.`,
    );
  }
  if (task === 'regression') {
    const misplaced = (['positiveClass', 'threshold'] as const).find(
      (field) => training[field] !== undefined,
    );
    if (misplaced)
      throw InvalidInput.about(
        misplaced,
        `"${misplaced}" is for a target with two values, and ${name} is a number.`,
      );
    return { column, task };
  }
  if (column.distinct > 2)
    throw InvalidInput.about(
      'task',
      `The target ${name} has more than two values, so the task cannot be binary.`,
    );
  const classes = orderClasses(column, training.positiveClass);
  return { column, task, classes: classes.join() === '0,1' ? undefined : classes };
}
