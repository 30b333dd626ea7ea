import { z } from 'zod';
import { metricNameSchema } from '../../ml/metrics';
import { versionQuerySchema } from '../models/models.dto';
import { paramsSchema } from '../../registry/models/version';
import { nameSchema, refSchema, stampSchema } from '../../common/names';

export const evaluationRequestSchema = z
  .strictObject({
    dataset: nameSchema,
    ...versionQuerySchema.shape,
    threshold: z
      .number()
      .min(0)
      .max(1)
      .optional()
      .describe("For the confusion matrix. By default the version's own."),
  })
  .meta({ id: 'EvaluationRequest' });
export type EvaluationRequest = z.infer<typeof evaluationRequestSchema>;

export const leaderboardQuerySchema = z.object({
  metric: metricNameSchema
    .optional()
    .describe('By default `rmse` for a regression and `auc` for a binary task.'),
  reference: refSchema
    .optional()
    .describe('The version to compare with. By default `champion` if it is set, else `latest`.'),
});
export type LeaderboardQuery = z.infer<typeof leaderboardQuerySchema>;

export const leaderboardSchema = z
  .object({
    model: nameSchema,
    metric: metricNameSchema,
    reference: stampSchema,
    testRows: z.int(),
    items: z.array(
      z.object({
        rank: z.int(),
        version: stampSchema,
        algorithm: z.string(),
        params: paramsSchema,
        aliases: z.array(z.string()),
        score: z.number(),
        difference: z.number().describe("Its score less the reference's."),
        interval: z.array(z.number()).length(2).describe('95% of the difference, by paired bootstrap.'),
      }),
    ),
    notComparable: z.array(stampSchema).describe('Versions that were tested on other rows, or on none.'),
  })
  .meta({ id: 'Leaderboard' });
export type Leaderboard = z.infer<typeof leaderboardSchema>;
