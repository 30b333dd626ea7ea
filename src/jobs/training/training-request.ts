import { z } from 'zod';
import { stampSchema } from '../../common/names';
import type { Params } from '../../ml/algorithm';
import type { Direction } from '../../ml/frame';
import type { ThresholdMetric } from '../../ml/metrics/threshold';
import type { Search } from '../../ml/search/spec';
import { taskNames, type NamedLoss, type Task } from '../../ml/task';
import type { promotionRules } from '../../registry/models/alias-book';
import { paramsSchema, versionSchema } from '../../registry/models/version';

export const DEFAULT_SPLIT = { sampleFraction: 1, seed: 1234 };

export interface Split {
  testFraction?: number;
  sampleFraction: number;
  seed: number;
  column?: string;
  testFrom?: number | string;
  groupBy?: string;
}

/** A request that has passed `TrainingDto`, which says what each field means and may hold. */
export interface TrainingRequest extends NamedLoss {
  model: string;
  dataset: string;
  target: string;
  task?: Task;
  positiveClass?: string;
  algorithm?: string;
  params?: Params;
  features?: string[];
  exclude?: string[];
  derive?: Record<string, string>;
  categorical?: string[];
  exposure?: string;
  quantiles?: number[];
  monotone?: Record<string, Direction>;
  floor?: number | null;
  time?: string;
  series?: string[];
  horizon?: string;
  split?: Partial<Split>;
  interval?: number;
  threshold?: number;
  thresholdMetric?: ThresholdMetric;
  weight?: string;
  classWeights?: 'balanced' | Record<string, number>;
  search?: Search;
  promote?: (typeof promotionRules)[number];
}

export type Training = TrainingRequest &
  Required<Pick<TrainingRequest, 'params' | 'categorical' | 'promote'>> & { split: Split };

export function withDefaults(request: TrainingRequest): Training {
  const { params = {}, categorical = [], promote = 'never', split = {} } = request;
  const { sampleFraction = DEFAULT_SPLIT.sampleFraction, seed = DEFAULT_SPLIT.seed } = split;
  return { ...request, params, categorical, split: { ...split, sampleFraction, seed }, promote };
}

export const promotionSchema = z.object({
  promoted: z.boolean(),
  reason: z.string(),
  champion: stampSchema.optional().describe('The champion before this training.'),
  metric: z.string().optional(),
  score: z.number().optional(),
  championScore: z.number().optional(),
  rows: z
    .int()
    .optional()
    .describe('The test rows that were compared: those that the champion was not fitted on.'),
  difference: z.number().optional().describe('`score` less `championScore`.'),
  interval: z.array(z.number()).length(2).optional().describe('95% of the difference, by paired bootstrap.'),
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
