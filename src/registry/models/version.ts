import { z } from 'zod';
import { curvesSchema, metricsSchema } from '../../ml/metrics';
import { directions } from '../../ml/frame';
import { searchReportSchema } from '../../ml/search/spec';
import { distributionSchema } from '../../model/drift';
import { nameSchema, stampSchema } from '../../common/names';
import { regressionLosses, taskNames } from '../../ml/task';
import { coefficientSchema, coefficientSummarySchema } from './coefficients';
import { adviceListSchema } from '../../common/advice';

export const paramsSchema = z.record(z.string(), z.union([z.number(), z.string(), z.boolean()]));

export const testMetricsSchema = z
  .object({
    test: metricsSchema.optional().describe('On rows that nothing was fitted on.'),
    confidence: z
      .record(z.string(), z.array(z.number()).length(2))
      .optional()
      .describe('For each metric of `test`: the 95% interval that so many rows leave.'),
    training: metricsSchema
      .optional()
      .describe(
        'On up to 50,000 of the training rows. Far better than `test` means that the model has fitted noise.',
      ),
    baseline: metricsSchema
      .optional()
      .describe(
        "The same rows, predicted by the training mean alone: for taxi trips, each payment type's mean.",
      ),
    cardOnly: metricsSchema.optional().describe('The test trips paid by card. Cash tips are never recorded.'),
    interval: z
      .object({
        coverage: z.number().describe('The share of test rows inside their interval.'),
        meanWidth: z.number(),
        cardOnlyCoverage: z.number().optional(),
      })
      .optional(),
    quantiles: z
      .array(
        z
          .object({
            level: z.number(),
            below: z
              .number()
              .describe('The share of test rows below their quantile. It should not exceed `level`.'),
            atOrBelow: z.number().describe('The same with the rows that equal it. It should reach `level`.'),
            pinballLoss: z.number(),
          })
          .meta({ id: 'QuantileMetrics' }),
      )
      .optional(),
  })
  .meta({ id: 'TestMetrics' });
export type TestMetrics = z.infer<typeof testMetricsSchema>;

export const inputSchema = z.object({
  name: z.string(),
  kind: z.enum(['number', 'category']),
  format: z
    .enum(['datetime', 'text'])
    .optional()
    .describe('Send a date and time, or a text, whatever the kind.'),
  optional: z.boolean().optional().describe('Whether a row may leave it out.'),
  levelCount: z.int().optional(),
  levels: z.array(z.string()).optional().describe('Up to 50 of the levels.'),
  derivedFrom: z.array(z.string()).optional().describe('Columns that can be sent in its place.'),
});

export const versionSchema = z
  .object({
    model: nameSchema,
    version: stampSchema,
    createdAt: z.iso.datetime(),
    task: z.enum(taskNames),
    target: z.string(),
    classes: z.array(z.string()).optional().describe("The target's spellings of the classes 0, 1 and so on."),
    recipe: z.string(),
    algorithm: z.string(),
    params: paramsSchema,
    features: z.array(z.string()),
    inputs: z.array(inputSchema).describe('The features in detail.'),
    columns: z
      .array(
        z
          .object({
            name: z.string(),
            role: z.enum(['feature', 'target', 'weight', 'exposure', 'split', 'left-out']),
            detail: z.string(),
          })
          .meta({ id: 'ColumnUse' }),
      )
      .optional()
      .describe('What the training did with each column of its dataset.'),
    members: z
      .array(
        z
          .object({
            algorithm: z.string(),
            params: paramsSchema,
            randomThresholds: z
              .boolean()
              .optional()
              .describe('Whether each node chose among a few random thresholds.'),
            weight: z.number(),
            fits: z.int().describe('The models of this kind that are averaged.'),
            rounds: z
              .int()
              .optional()
              .describe("Of boosting, or a network's epochs, over all of those models."),
          })
          .meta({ id: 'BlendMember' }),
      )
      .optional()
      .describe('The parts of a model that was fitted automatically, or averaged by a search.'),
    loss: z
      .enum(regressionLosses)
      .optional()
      .describe('What a regression minimised, if not the squared error.'),
    tweediePower: z.number().optional(),
    exposure: z.string().optional().describe('The column to which the prediction is in proportion.'),
    quantiles: z.array(z.number()).optional().describe('The levels that it predicts.'),
    monotone: z.record(z.string(), z.enum(directions)).optional(),
    derive: z
      .record(z.string(), z.string())
      .optional()
      .describe('The formulas of the features that it computes.'),
    time: z
      .object({
        column: z.string(),
        horizon: z.string().optional(),
        series: z
          .array(z.string())
          .optional()
          .describe('The columns that name a series. Empty if the rows are one.'),
        trainedUntil: z
          .union([z.number(), z.string()])
          .describe('The time of the last row that it learnt from.'),
        testFrom: z
          .union([z.number(), z.string()])
          .optional()
          .describe('The time of the first test row. Its metrics are those of a fit on earlier rows.'),
      })
      .meta({ id: 'ModelTime' })
      .optional()
      .describe('Of a model for later rows.'),
    weight: z.string().optional().describe('The column that weighted the training rows.'),
    classWeights: z.union([z.literal('balanced'), z.record(z.string(), z.number())]).optional(),
    threshold: z.number().optional().describe('A probability above it is class 1. By default 0.5.'),
    dataset: z
      .object({ name: z.string(), digest: z.string(), rows: z.int(), generated: z.boolean() })
      .optional()
      .describe('Absent for an imported model.'),
    split: z
      .object({
        seed: z.int(),
        sampleFraction: z.number(),
        testFraction: z.number().optional(),
        column: z.string().optional(),
        testFrom: z.union([z.number(), z.string()]).optional(),
        groupBy: z.string().optional(),
        trainingRows: z.int(),
        testRows: z.int(),
        testSet: z.string().describe('Equal for versions that were tested on the same rows and labels.'),
      })
      .optional(),
    interval: z
      .number()
      .optional()
      .describe('The coverage that its prediction intervals are calibrated for.'),
    metrics: testMetricsSchema,
    timings: z
      .object({
        loadSeconds: z.number(),
        fitSeconds: z.number(),
        rowMicroseconds: z
          .number()
          .optional()
          .describe(
            "What its predictors take for one row on the machine that trained it, without the request's own time.",
          ),
      })
      .optional(),
    search: searchReportSchema.optional(),
    importances: z
      .array(z.object({ feature: z.string(), importance: z.number() }))
      .optional()
      .describe(
        "Each feature's share of the trees' gain, and of what a blend's other parts add, largest first.",
      ),
    coefficients: z.array(coefficientSchema).optional().describe("On the features' own scale."),
    intercept: z.number().optional(),
    interceptStandardError: z.number().optional(),
    intercepts: z
      .array(z.number())
      .optional()
      .describe('In place of `intercept`, for each of several classes.'),
    floor: z.number().optional().describe('No prediction is below it.'),
    objectiveHistory: z.array(z.number()).optional(),
    converged: z.boolean().optional(),
    warnings: z.array(z.string()),
    advice: adviceListSchema,
    note: z.string().optional().describe('What someone has written about it.'),
    request: z
      .record(z.string(), z.unknown())
      .optional()
      .describe(
        'The body of the training that made it. Send it to `POST /v1/trainings` to train the same way again.',
      ),
    job: z.string().describe('The job that made it.'),
    tipjarVersion: z.string(),
    sizeBytes: z.int().describe('Of its model file.'),
    location: z.string().describe("Its model file's address in Blob storage."),
  })
  .meta({ id: 'ModelVersion' });
export type ModelVersion = z.infer<typeof versionSchema>;

const meansShape = {
  /** The mean label of the training rows, and of those with each level of `column`. */
  mean: z.number(),
  means: z.array(z.tuple([z.string(), z.number()])),
};

export const baselineSchema = z.object({
  ...meansShape,
  column: z.string().optional(),
  /** The same for the indicator of each of several classes. */
  perClass: z.array(z.object(meansShape)).optional(),
});
export type Baseline = z.infer<typeof baselineSchema>;

const contentSchema = z.object({ bytes: z.int(), sha256: z.string() });

export const VERSION_FORMAT_VERSION = 3;

/**
 * A version's manifest, as stored. Its format version also covers the files that it names. Formats 1 and 2 hold
 * `coefficients`, and format 3 has `coefficients.json` and `coefficientSummary` in their place.
 */
export const storedVersionSchema = versionSchema
  .omit({ location: true, sizeBytes: true, note: true, advice: true })
  .extend({
    formatVersion: z.literal([1, 2, VERSION_FORMAT_VERSION]),
    files: z.object({
      'model.json': contentSchema,
      'report.json': contentSchema.optional(),
      'coefficients.json': contentSchema.optional(),
      /** Little-endian float64: the test rows' labels, then their scores, laid out [row][class] for several classes. */
      'test-scores.bin': contentSchema.optional(),
    }),
    coefficientSummary: coefficientSummarySchema.optional(),
    baseline: baselineSchema.optional(),
    distribution: distributionSchema.optional(),
  });
export type StoredVersion = z.infer<typeof storedVersionSchema>;

/** Some test rows' mean label and mean prediction, where a row has one score, and their mean loss as the model's metric. */
const rowGroupSchema = z.object({
  label: z.string(),
  rows: z.int(),
  actual: z.number().optional(),
  predicted: z.number().optional(),
  loss: z.number().optional(),
});
export type RowGroup = z.infer<typeof rowGroupSchema>;

export const reportSchema = z.object({
  curves: curvesSchema.optional(),
  /** A regression's, from its lowest predictions to its highest. */
  byPrediction: z.array(rowGroupSchema).optional(),
  byCategory: z.array(z.object({ column: z.string(), levels: z.array(rowGroupSchema) })).optional(),
});
export type Report = z.infer<typeof reportSchema>;

export interface TestScores {
  labels: Float64Array;
  scores: Float64Array;
}
