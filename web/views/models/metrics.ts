import type { Schemas } from 'tipjar/client';
import { sentence } from '../../text/format';

export type Version = Schemas['ModelVersion'];
type MetricName = Schemas['MetricName'];

export const metricLabels: Record<MetricName, string> = {
  rmse: 'RMSE',
  mae: 'MAE',
  r2: 'R²',
  auc: 'AUC',
  aucPr: 'PR area',
  f1: 'F1',
  precision: 'Precision',
  recall: 'Recall',
  accuracy: 'Accuracy',
  errorRate: 'Error rate',
  logLoss: 'Log loss',
  deviance: 'Deviance',
  devianceExplained: 'Deviance explained',
  brier: 'Brier score',
  macroF1: 'Macro F1',
  weightedF1: 'Weighted F1',
};

/** Each task's metrics, with the one that ranks versions first. */
export const metricsOf: Record<Version['task'], MetricName[]> = {
  regression: ['rmse', 'mae', 'r2'],
  binary: ['auc', 'aucPr', 'f1', 'precision', 'recall', 'errorRate', 'logLoss'],
  multiclass: ['logLoss', 'accuracy', 'macroF1', 'weightedF1'],
};

/** With the deviance first, where that is what the version minimised. */
export function metricsFor({ task, metrics }: Version): MetricName[] {
  return typeof metrics.test?.deviance === 'number'
    ? ['deviance', 'devianceExplained', ...metricsOf[task]]
    : metricsOf[task];
}

const losses: MetricName[] = ['rmse', 'mae', 'errorRate', 'logLoss', 'deviance', 'brier'];

export const directionOf = (name: MetricName): string =>
  `${losses.includes(name) ? 'lower' : 'higher'} is better`;

export const algorithmOf = ({ algorithm, members = [] }: Version): string =>
  members.length > 1 ? `Blend of ${members.length} models` : sentence(members.at(0)?.algorithm ?? algorithm);

/** The training form, filled in as it was for a version. `change` then sets one option. */
export const trainFrom = ({ model, version }: Version, change?: { set: string; to: string }): string =>
  `/train?${new URLSearchParams({ model, from: version, ...change })}`;
