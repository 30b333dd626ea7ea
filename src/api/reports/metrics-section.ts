import { lossOf } from '../../ml/losses';
import { higherIsBetter, metricNamesOf, type MetricName } from '../../ml/metrics';
import { tasks, toLossSpec } from '../../ml/task';
import type { Report, StoredVersion } from '../../registry/models/version';
import { figure, markup, percent, section, table, type Content, type Html } from './html';

const MAX_CATEGORIES = 4;

const titles: Record<MetricName, string> = {
  rmse: 'Root mean squared error',
  mae: 'Mean absolute error',
  r2: 'R²',
  deviance: 'Mean deviance',
  devianceExplained: 'Deviance explained',
  auc: 'Area under the ROC curve',
  aucPr: 'Average precision',
  precision: 'Precision',
  recall: 'Recall',
  f1: 'F1',
  errorRate: 'Error rate',
  accuracy: 'Accuracy',
  logLoss: 'Log loss',
  brier: 'Brier score',
  macroF1: 'Macro F1',
  weightedF1: 'Weighted F1',
};

function baselineOf({ task, time, exposure, loss, baseline }: StoredVersion): string {
  if (time?.series && !tasks[task].hasClasses) return "repeats each series' last season";
  const kind = tasks[task].hasClasses
    ? 'shares of the classes'
    : exposure
      ? 'rate, times its exposure'
      : loss === 'absolute'
        ? 'median'
        : 'mean';
  return `gives every row the training ${kind}${baseline?.column ? `, by ${baseline.column}` : ''}`;
}

function rangeFigures({ interval: asked, metrics: { interval, quantiles } }: StoredVersion): Content {
  return [
    asked &&
      interval &&
      markup`<p>The ${percent(asked)} intervals hold ${percent(interval.coverage)} of the test rows, and are ${figure(interval.meanWidth)} wide on average.</p>`,
    quantiles &&
      table(
        ['Quantile', 'Rows below it', 'At or below it', 'Pinball loss'],
        quantiles.map(({ level, below, atOrBelow, pinballLoss }) => [
          level,
          percent(below),
          percent(atOrBelow),
          figure(pinballLoss),
        ]),
      ),
  ].map((part) => part || undefined);
}

export function metricsSection(version: StoredVersion): Html {
  const { test, confidence, baseline, training, cardOnly } = version.metrics;
  if (!test)
    return section('Metrics', markup`<p>This version was not tested, so nothing is known of its errors.</p>`);
  const others = Object.entries({
    Baseline: baseline,
    'Training rows': training,
    'Card trips only': cardOnly,
  }).filter(([, metrics]) => metrics);
  const rows = metricNamesOf(version.task, toLossSpec(version))
    .filter((name) => test[name] !== undefined)
    .map((name) => [
      markup`${titles[name]} <small>${higherIsBetter(name) ? 'higher' : 'lower'} is better</small>`,
      figure(test[name]),
      confidence?.[name]?.map(figure).join(' to ') ?? '–',
      ...others.map(([, metrics]) => figure(metrics![name])),
    ]);
  return section(
    'Metrics',
    markup`<p>On ${figure(test.rows)} test rows.${baseline && ` The baseline ${baselineOf(version)}.`}</p>`,
    table(['', 'Test rows', '95% interval', ...others.map(([name]) => name)], rows),
    rangeFigures(version),
  );
}

export function categorySection(version: StoredVersion, { byCategory = [] }: Report): Content {
  const importanceOf = (column: string): number =>
    version.importances?.find(({ feature }) => feature === column)?.importance ?? 0;
  const main = byCategory
    .toSorted((a, b) => importanceOf(b.column) - importanceOf(a.column))
    .slice(0, MAX_CATEGORIES);
  const { metric } = lossOf({ task: version.task, loss: toLossSpec(version) });
  const means = tasks[version.task].scoresEachClass ? [] : (['actual', 'predicted'] as const);
  const tables = main.map(({ column, levels }) =>
    table(
      [column, 'Test rows', ...means.map((mean) => `Mean ${mean}`), titles[metric]],
      levels.map((level) => [
        level.label,
        figure(level.rows),
        ...means.map((mean) => figure(level[mean])),
        figure(level.loss),
      ]),
    ),
  );
  return (
    main.length > 0 &&
    section('Errors by category', markup`<p>The commonest levels of the main categories.</p>`, tables)
  );
}
