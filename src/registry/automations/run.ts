import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { evaluationSchema } from '../evaluations/evaluation';
import { scoringSchema } from '../scorings/scoring';
import { adviceListSchema } from '../../common/advice';

const fileSchema = z
  .object({
    blob: z.string(),
    etag: z.string(),
    version: stampSchema.describe('The champion that scored it and was evaluated on it.'),
    scoring: scoringSchema.pick({ id: true, rows: true, location: true, download: true }).optional(),
    dataset: nameSchema.optional().describe('Its rows, if they hold the target.'),
    evaluation: evaluationSchema.pick({ metrics: true, status: true }).extend({ id: z.string() }).optional(),
    warnings: z.array(z.string()),
    error: z.string().optional(),
    willRetry: z
      .boolean()
      .optional()
      .describe('Whether the error may pass, so that the next run tries again.'),
  })
  .meta({ id: 'AutomationFile' });
export type HandledFile = z.infer<typeof fileSchema>;

const trainingSchema = z
  .object({
    job: z.string().optional(),
    dataset: nameSchema.optional().describe('The window of rows.'),
    version: stampSchema.optional(),
    promoted: z.boolean().optional(),
    reason: z.string().optional().describe('Why it was promoted, or not.'),
    error: z.string().optional(),
  })
  .meta({ id: 'AutomationTraining' });
export type RunTraining = z.infer<typeof trainingSchema>;

export const runSchema = z
  .object({
    id: z.string().describe('That of its job.'),
    model: nameSchema,
    trigger: z.enum(['schedule', 'request']),
    actor: z.string(),
    state: z
      .enum(['running', 'succeeded', 'failed', 'cancelled'])
      .describe('A run succeeds even if some of its files, or its training, have an `error`.'),
    error: z.string().optional(),
    startedAt: z.iso.datetime(),
    finishedAt: z.iso.datetime().optional(),
    files: z.array(fileSchema),
    training: trainingSchema.optional(),
    pruned: z.array(stampSchema).describe('The versions that it deleted.'),
    warnings: z.array(z.string()),
    advice: adviceListSchema,
  })
  .meta({ id: 'AutomationRun' });
export type AutomationRun = z.infer<typeof runSchema>;

export const storedRunSchema = z.object({ formatVersion: z.literal(1), run: runSchema });
