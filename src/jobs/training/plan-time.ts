import { InvalidInput, quote } from '../../common/errors';
import { requireRecipe } from '../../data/recipes/recipes';
import { tasks } from '../../ml/task';
import { findColumn, requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import type { Target } from './target';
import type { Training } from './training-request';

/** Of a model for later rows. */
export interface TimePlan {
  column: string;
  isDatetime: boolean;
  /** The columns of its year, month and day, where the dataset has only those. */
  parts?: string[];
  horizon?: string;
  /** The columns that name a series. Absent where the rows are none. */
  series?: string[];
  /** Whether the rows are one series only if they turn out to behave as one. */
  mayBeSeries?: boolean;
}

export function planTime(
  dataset: StoredDataset,
  training: Training,
  { task, column: target }: Target,
): TimePlan | undefined {
  const { time, series, horizon, split } = training;
  if (time === undefined) {
    const stray = (['series', 'horizon'] as const).find((field) => training[field] !== undefined);
    if (stray)
      throw InvalidInput.about(stray, `"${stray}" needs "time", the column that says when a row is from.`);
    return undefined;
  }
  if (split.groupBy !== undefined || (split.column ?? time) !== time)
    throw InvalidInput.about(
      'split',
      `With "time", the test rows are the latest. Leave out "split.${split.groupBy === undefined ? 'column' : 'groupBy'}".`,
    );
  const { date } = requireRecipe(dataset.recipe);
  if (
    time === date?.name &&
    !findColumn(dataset, time) &&
    date.parts.every((part) => findColumn(dataset, part))
  ) {
    if (series)
      throw InvalidInput.about(
        'series',
        `Series need their date in one column. Add ${quote(time)} with a query, and save that as a dataset.`,
      );
    return { column: time, isDatetime: true, parts: date.parts, horizon };
  }
  const column = requireColumn(dataset, time, 'time');
  const isDatetime = column.type === 'datetime';
  const fault =
    column === target
      ? 'is the target'
      : column.type === 'category'
        ? 'holds text'
        : column.distinct < 2 && 'has only one value';
  if (fault)
    throw InvalidInput.about(
      'time',
      `${quote(time)} ${fault}, and "time" is a column of dates, or of numbers that rise with time.`,
    );
  if (horizon !== undefined && !isDatetime)
    throw InvalidInput.about(
      'horizon',
      `"horizon" needs dates, and ${quote(time)} holds numbers. Leave it out, or read that column as a datetime.`,
    );
  for (const name of series ?? []) {
    const { type } = requireColumn(dataset, name, 'series');
    if (name === target.name || name === time || name === training.exposure || type === 'datetime')
      throw InvalidInput.about(
        'series',
        `${quote(name)} cannot name a series. Use columns such as a shop or a product.`,
      );
  }
  if (series) return { column: time, isDatetime, horizon, series: [...new Set(series)] };
  // One row for each time, in a table that no recipe knows better.
  const mayBeSeries =
    !tasks[task].hasClasses &&
    requireRecipe(dataset.recipe).infersColumns &&
    column.distinct >= 0.9 * (dataset.rows.kept - column.missing);
  return { column: time, isDatetime, horizon, ...(mayBeSeries && { series: [], mayBeSeries }) };
}
