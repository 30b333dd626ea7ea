import type { Schemas } from 'tipjar/client';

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
