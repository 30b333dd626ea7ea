import { loadColumns, type ColumnRequest, type LoadedColumn } from '../inputs/column-loader';
import { findColumn } from '../../registry/datasets/columns';
import { quote, Unprocessable } from '../../common/errors';
import { groupRequests, toLabels, type Groups } from '../evaluations/groups';
import type { Examples, Selection } from '../../ml/frame';
import type { JobContext } from '../queue/job-context';
import { fitFeature, varies } from './fit-feature';
import { splitRows } from './split-rows';
import type { TrainingPlan } from './training-plan';
import { tasks } from '../../ml/task';
import { requireFewClasses, type Target } from './target';

export interface TrainingData {
  /** Every row of the dataset, at its own position. */
  examples: Examples;
  /** The plan's, with the classes of a multi-class task, which only the rows can tell. */
  target: Target;
  training: Selection;
  test: Selection;
  groups: Groups;
  warnings: string[];
}

const keyOf = ({ column, asCategory }: ColumnRequest): string => `${asCategory}:${column.name}`;

/** Loads a training's columns, splits the rows and fits the vocabularies. */
export async function loadTrainingData(
  plan: TrainingPlan,
  context: JobContext,
  onProgress: (fraction: number) => Promise<void>,
): Promise<TrainingData> {
  const { dataset } = plan;
  let { target } = plan;
  const { scoresEachClass } = tasks[target.task];
  const splitColumn = findColumn(dataset, plan.split.column);
  const label = { column: target.column, asCategory: scoresEachClass || target.classes !== undefined };
  const splitBy = splitColumn && { column: splitColumn, asCategory: false };
  const { baseline, segment } = groupRequests(dataset, target.column.name);

  // A column that plays several parts is loaded once.
  const wanted = [label, splitBy, baseline, segment, ...plan.features].filter(
    (request) => request !== undefined,
  );
  const requests = new Map(wanted.map((request) => [keyOf(request), request]));
  const loaded = await loadColumns(dataset, [...requests.values()], context, onProgress);
  const columnOf = (request: ColumnRequest): LoadedColumn =>
    loaded[[...requests.keys()].indexOf(keyOf(request))];

  if (scoresEachClass) target = { ...target, classes: columnOf(label).levels };
  requireFewClasses(target.column.name, target.classes?.length ?? 0);
  const labels = toLabels(columnOf(label), target.classes);
  const { training, test, warnings } = splitRows(plan.split, labels, splitBy && columnOf(splitBy).values);
  if (!varies(labels, training)) {
    throw new Unprocessable(
      `${quote(target.column.name)} has the same value in all ${training.length} training rows. Use more rows, or another split.`,
    );
  }
  const useful = plan.features.map(columnOf).filter(({ name, values }) => {
    if (varies(values, training)) return true;
    warnings.push(
      `${quote(name)} is left out: it is ${Number.isNaN(values[training[0]]) ? 'empty' : 'constant'} in the training rows.`,
    );
    return false;
  });
  if (useful.length === 0)
    throw new Unprocessable(
      'Every feature is empty or constant in the training rows. Choose other "features".',
    );

  const fitted = useful.map((column) => fitFeature(column, training));
  const examples = {
    task: target.task,
    classCount: target.classes?.length,
    features: fitted.map(({ feature }) => feature),
    columns: fitted.map(({ values }) => values),
    labels,
    length: labels.length,
  };
  const groups = {
    baseline: baseline && columnOf(baseline),
    segment: segment && { ...columnOf(segment), value: segment.value },
  };
  return { examples, target, training, test, groups, warnings };
}
