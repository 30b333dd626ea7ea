import { z } from 'zod';
import { lossFor } from '../losses';
import {
  binaryMetricNames,
  devianceMetricNames,
  type LossSpec,
  regressionMetricNames,
  tasks,
  type MetricName,
  type Task,
} from '../task';

export type { MetricName };

export const metricNameSchema = z
  .enum([...regressionMetricNames, ...binaryMetricNames, 'macroF1', 'weightedF1', ...devianceMetricNames])
  .meta({ id: 'MetricName' });

const metric = (description: string) => z.number().nullable().optional().describe(description);
const count = z.int().nonnegative();

const confusionSchema = z
  .object({ truePositives: count, falsePositives: count, trueNegatives: count, falseNegatives: count })
  .describe('Rows by their predicted and actual class, at the threshold.')
  .meta({ id: 'Confusion' });
export type Confusion = z.infer<typeof confusionSchema>;

const classMetricsSchema = z
  .object({
    rows: count.describe('The rows of this class.'),
    precision: z.number().nullable().describe('Null if no row is predicted as this class.'),
    recall: z.number().nullable().describe('Null if no row is of this class.'),
    f1: z.number().nullable(),
  })
  .meta({ id: 'ClassMetrics' });
export type ClassMetrics = z.infer<typeof classMetricsSchema>;

export const metricsSchema = z
  .object({
    rows: count.describe('The rows that were scored.'),
    rmse: metric('Root mean squared error.'),
    mae: metric('Mean absolute error.'),
    r2: metric("The share of the target's variance that the predictions explain."),
    deviance: metric("The mean deviance of the model's loss, where that is not the squared error."),
    devianceExplained: metric(
      'The share of the deviance of the best constant that the predictions explain: D².',
    ),
    auc: metric('Area under the ROC curve. A tie counts half.'),
    aucPr: metric('Area under the precision-recall curve, as average precision.'),
    precision: metric('Of the rows predicted as class 1, the share that are.'),
    recall: metric('Of the rows of class 1, the share predicted so.'),
    f1: metric('The harmonic mean of precision and recall.'),
    errorRate: metric('The share of rows given the wrong class.'),
    accuracy: metric('The share of rows given the right class.'),
    logLoss: metric('Mean negative log-likelihood, in nats.'),
    brier: metric('The mean squared error of the probability of class 1, or summed over several classes.'),
    macroF1: metric("The mean of the classes' F1."),
    weightedF1: metric("The mean of the classes' F1, weighted by their rows."),
    confusionMatrix: z
      .array(z.array(count))
      .optional()
      .describe('Rows by actual class, then by predicted class, in the order of `classes`.'),
    perClass: z.array(classMetricsSchema).optional().describe('In the order of `classes`.'),
    threshold: z.number().optional().describe('A probability above it counts as class 1.'),
    confusion: confusionSchema.optional(),
    undefinedReasons: z
      .record(z.string(), z.string())
      .optional()
      .describe('For each metric that is null, why these rows do not define it.'),
  })
  .describe(
    'A regression has rmse, mae and r2; a multi-class task has logLoss, accuracy, errorRate, macroF1, weightedF1, confusionMatrix and perClass; a binary task has the first three of those, weightedF1 and the others.',
  )
  .meta({ id: 'Metrics' });
export type Metrics = z.infer<typeof metricsSchema>;

export function metricNamesOf(task: Task, loss?: LossSpec): readonly MetricName[] {
  return loss ? [...tasks[task].metrics, ...devianceMetricNames] : tasks[task].metrics;
}

/** The metric that ranks models when none is named. */
export function primaryMetric(task: Task, loss?: LossSpec): MetricName {
  return loss ? lossFor(loss).metric : tasks[task].primaryMetric;
}

export function higherIsBetter(metric: MetricName): boolean {
  return !['rmse', 'mae', 'errorRate', 'logLoss', 'brier', 'deviance'].includes(metric);
}
