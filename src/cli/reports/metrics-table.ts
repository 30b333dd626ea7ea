import type { Metrics } from '../../ml/metrics/metrics';
import type { Segment } from '../../registry/evaluations/evaluation';
import type { ModelVersion, TestMetrics } from '../../registry/models/version';
import { formatCount, formatNumber, section, table } from '../output/text';

type Task = ModelVersion['task'];

export const metricLabels = {
  r2: 'R²',
  rmse: 'RMSE',
  mae: 'MAE',
  auc: 'AUC',
  accuracy: 'Accuracy',
  f1: 'F1',
  macroF1: 'Macro F1',
  logLoss: 'Log loss',
  deviance: 'Deviance',
  devianceExplained: 'D²',
} as const;

/** The first is the one that a list shows. */
export const metricsByTask: Record<Task, (keyof typeof metricLabels)[]> = {
  regression: ['r2', 'rmse', 'mae'],
  binary: ['auc', 'accuracy', 'f1', 'logLoss'],
  multiclass: ['accuracy', 'macroF1', 'logLoss'],
};

const shownMetrics = (task: Task, metrics: Metrics | undefined): (keyof typeof metricLabels)[] =>
  metrics?.deviance === undefined
    ? metricsByTask[task]
    : ['devianceExplained', 'deviance', ...metricsByTask[task]];

const MAX_CLASSES = 10;

/** `R² 0.9012`. */
export function mainMetric(task: Task, metrics: Metrics | undefined): string {
  const [name] = shownMetrics(task, metrics);
  return metrics ? `${metricLabels[name]} ${formatNumber(metrics[name])}` : '-';
}

function classLines(classes: string[], { perClass = [] }: Metrics): string[] {
  if (perClass.length === 0) return [];
  const shown = perClass
    .map((metrics, i) => ({ name: classes[i], ...metrics }))
    .sort((a, b) => (a.f1 ?? Infinity) - (b.f1 ?? Infinity) || 0)
    .slice(0, MAX_CLASSES);
  const rows = shown.map(({ name, rows, precision, recall, f1 }) => [
    name,
    formatCount(rows),
    ...[precision, recall, f1].map(formatNumber),
  ]);
  return section(
    shown.length < perClass.length ? `The ${shown.length} weakest of ${perClass.length} classes` : 'Classes',
    table([['', 'Rows', 'Precision', 'Recall', 'F1'], ...rows], '  '),
  );
}

/** The test metrics beside the baseline's, then those of each class. */
export function metricLines(
  { task, classes = [] }: Pick<ModelVersion, 'task' | 'classes'>,
  { test, baseline, training, cardOnly, interval }: TestMetrics,
): string[] {
  const columns = Object.entries({
    Test: test,
    Baseline: baseline,
    Training: training,
    'Card only': cardOnly,
  });
  const present = columns.filter(([, metrics]) => metrics);
  if (present.length === 0) return [];
  const rows = shownMetrics(task, test).map((name) => [
    metricLabels[name],
    ...present.map(([, metrics]) => formatNumber(metrics?.[name])),
  ]);
  const lines = table([['', ...present.map(([title]) => title)], ...rows], '  ');
  if (interval) lines.push(`  The intervals hold ${(100 * interval.coverage).toFixed(1)}% of the test rows.`);
  return ['', ...lines, ...(test && task === 'multiclass' ? classLines(classes, test) : [])];
}

export function segmentLines({ task }: Pick<ModelVersion, 'task'>, segments: Segment[] = []): string[] {
  if (segments.length === 0) return [];
  const names = shownMetrics(task, segments[0].metrics.test);
  const rows = segments.map(({ values, rows, metrics }) => [
    Object.values(values)
      .map((value) => value ?? '(missing)')
      .join(', '),
    formatCount(rows),
    ...names.map((name) => formatNumber(metrics.test?.[name])),
  ]);
  return section(
    'Segments',
    table(
      [
        [Object.keys(segments[0].values).join(', '), 'Rows', ...names.map((name) => metricLabels[name])],
        ...rows,
      ],
      '  ',
    ),
  );
}
