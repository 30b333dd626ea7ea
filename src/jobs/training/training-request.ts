import { z } from 'zod';
import { searchSchema } from '../../ml/search/spec';
import { paramsSchema, versionSchema } from '../../registry/models/version';
import { nameSchema, stampSchema } from '../../common/names';
import { taskNames } from '../../ml/task';
import { thresholdMetrics } from '../../ml/metrics/threshold';

const columnName = z.string().min(1).max(1000);

export const splitSchema = z
  .strictObject({
    testFraction: z
      .number()
      .min(0)
      .lt(1)
      .optional()
      .describe('Rows kept for the test; 0 tests nothing. By default 0.25.'),
    sampleFraction: z.number().gt(0).max(1).default(1).describe('Rows to use at all.'),
    seed: z
      .int()
      .min(0)
      .max(2 ** 31 - 1)
      .default(1234),
    column: columnName.optional().describe('Split by this number or time, in place of at random.'),
    testFrom: z
      .union([z.number(), z.iso.date()])
      .optional()
      .describe('Rows whose `column` is at least this are the test rows.'),
    groupBy: columnName.optional(),
  })
  .refine(
    ({ column, groupBy }) => column === undefined || groupBy === undefined,
    'takes "column" or "groupBy", not both',
  )
  .refine(
    ({ column, testFrom }) => (column === undefined) === (testFrom === undefined),
    'needs both "column" and "testFrom", or neither',
  )
  .refine(
    ({ column, testFraction }) => column === undefined || testFraction === undefined,
    'takes "column" or "testFraction", not both',
  );
export type Split = z.infer<typeof splitSchema>;

export const classWeightsSchema = z.union([
  z.literal('balanced'),
  z.record(z.string(), z.number().min(1e-9).max(1e9)),
]);

export const trainingSchema = z
  .strictObject({
    model: nameSchema.describe('The model that gets a new version.'),
    dataset: nameSchema,
    target: columnName.describe('A number, or a column of classes.'),
    task: z
      .enum(taskNames)
      .optional()
      .describe('By default binary for two values, multiclass for text with more, and otherwise regression.'),
    positiveClass: z
      .string()
      .optional()
      .describe('The value that counts as 1. By default the one that reads as yes, else the later in order.'),
    algorithm: z.string().optional().describe('One of `GET /v1/algorithms`. By default `gradient-boosting`.'),
    params: paramsSchema.default({}).describe("With Spark ML's names and meanings."),
    features: z
      .array(columnName)
      .min(1)
      .optional()
      .describe("By default the recipe's, as far as the dataset has them."),
    categorical: z.array(columnName).default([]).describe('Number columns to treat as categories.'),
    split: splitSchema.prefault({}),
    interval: z
      .number()
      .gt(0)
      .lt(1)
      .optional()
      .describe('Also calibrate a prediction interval of this coverage.'),
    threshold: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe('A probability above it is class 1. By default 0.5.'),
    thresholdMetric: z.enum(thresholdMetrics).optional(),
    weight: columnName.optional(),
    classWeights: classWeightsSchema.optional(),
    search: searchSchema.optional(),
    promote: z
      .enum(['never', 'always', 'if-better'])
      .default('never')
      .describe(
        'Whether to become `champion`: `if-better` compares with the present one on the same test rows.',
      ),
  })
  .meta({ id: 'Training' });
export type Training = z.infer<typeof trainingSchema>;

export const promotionSchema = z.object({
  promoted: z.boolean(),
  reason: z.string(),
  champion: stampSchema.optional().describe('The champion before this training.'),
  metric: z.string().optional(),
  score: z.number().optional(),
  championScore: z.number().optional(),
});
export type Promotion = z.infer<typeof promotionSchema>;

export const trainingResultSchema = versionSchema
  .extend({ promotion: promotionSchema.optional() })
  .meta({ id: 'TrainingResult' });
export type TrainingResult = z.infer<typeof trainingResultSchema>;

export const targetChoiceSchema = z
  .object({
    name: z.string(),
    task: z.enum(taskNames).describe('What a training that names no task does.'),
    tasks: z.array(z.enum(taskNames)).describe('The tasks that suit its values.'),
  })
  .meta({ id: 'TargetChoice' });
export type TargetChoice = z.infer<typeof targetChoiceSchema>;

export const algorithmSchema = z
  .object({
    name: z.string(),
    description: z.string(),
    tasks: z.array(z.enum(taskNames)),
    params: z.array(
      z.object({
        name: z.string(),
        description: z.string(),
        type: z.enum(['integer', 'number', 'boolean', 'choice']),
        default: paramsSchema.valueType
          .optional()
          .describe('Absent where the algorithm chooses from the data.'),
        min: z.number().optional(),
        exclusiveMin: z.boolean().optional(),
        max: z.number().optional(),
        choices: z.array(z.string()).optional(),
      }),
    ),
  })
  .meta({ id: 'Algorithm' });
export type AlgorithmDto = z.infer<typeof algorithmSchema>;
