import { z } from 'zod';
import { metricNameSchema } from '../metrics/metrics';

export const DEFAULT_BUDGET_SECONDS = 60;
export const DEFAULT_FOLDS = 3;

const paramValue = z.union([z.number(), z.string(), z.boolean()]);
const params = z.record(z.string(), paramValue);
const metric = metricNameSchema
  .optional()
  .describe('What ranks the trials. Default: rmse for a regression, auc for two classes, logLoss for more.');

const autoSearchSchema = z
  .strictObject({
    auto: z.literal(true),
    budgetSeconds: z
      .number()
      .min(1)
      .max(86_400)
      .optional()
      .describe(`The time for the trials and the winner's final fit. Default ${DEFAULT_BUDGET_SECONDS}.`),
    metric,
  })
  .describe(
    "Validates different models for a time, and blends them. With an algorithm or params, it tries that algorithm's other parameters.",
  )
  .meta({ id: 'AutoSearch' });

const gridSearchSchema = z
  .strictObject({
    grid: z
      .record(z.string(), z.array(paramValue).min(1))
      .describe('The values to try for each parameter. Every combination is a trial.'),
    folds: z
      .int()
      .min(2)
      .max(20)
      .optional()
      .describe(`Cross-validate on this many folds. Default ${DEFAULT_FOLDS}.`),
    validationFraction: z
      .number()
      .gt(0)
      .lt(1)
      .optional()
      .describe('In place of folds: score each trial once, on this share of the training rows.'),
    metric,
  })
  .meta({ id: 'GridSearch' });
export type GridSearch = z.infer<typeof gridSearchSchema>;

export const searchSchema = z
  .union([z.literal('auto'), autoSearchSchema, gridSearchSchema])
  .describe('Chooses parameters on the training rows alone, then refits the winner on all of them.')
  .meta({ id: 'Search' });
export type Search = z.infer<typeof searchSchema>;

const singleShape = {
  algorithm: z.string(),
  params: params.describe('The parameters that the search set.'),
  automatic: z.boolean().optional().describe('Boosting that chooses its own parameters, as with no search.'),
};

const randomThresholds = z
  .boolean()
  .optional()
  .describe('Whether each node chose among a few random thresholds.');

const trialSchema = z
  .object({
    ...singleShape,
    randomThresholds,
    members: z
      .array(z.object({ algorithm: z.string(), params, randomThresholds }))
      .optional()
      .describe('Earlier trials of which this one is a blend.'),
    averagedWith: z
      .array(z.object(singleShape))
      .optional()
      .describe("Earlier trials whose models are averaged with this one's."),
    score: z.number().optional().describe('The metric on rows kept from the fit, averaged over the folds.'),
    spread: z
      .number()
      .optional()
      .describe(
        "The standard deviation of the folds' scores. With one split: the score's standard error, from five parts of the validation rows.",
      ),
    seconds: z
      .number()
      .describe('The time spent on the trial, over all folds. Trials that share a fit each count its time.'),
    error: z.string().optional().describe('Why the trial failed. It then has no score.'),
  })
  .meta({ id: 'Trial' });
export type Trial = z.infer<typeof trialSchema>;

export const searchReportSchema = z
  .object({
    metric: metricNameSchema,
    folds: z.int().optional().describe('Present after cross-validation.'),
    validationFraction: z.number().optional().describe('Present after one validation split.'),
    trials: z.array(trialSchema).describe('In the order in which they were planned.'),
    winner: trialSchema.describe('The best trial, which the version holds.'),
  })
  .meta({ id: 'SearchReport' });
export type SearchReport = z.infer<typeof searchReportSchema>;
