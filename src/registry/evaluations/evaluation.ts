import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { curvesSchema } from '../../ml/metrics';
import { liveCheckSchema } from '../../ml/monitoring/live-status';
import { testMetricsSchema } from '../models/version';

const segmentSchema = z
  .object({
    values: z
      .record(z.string(), z.string().nullable())
      .describe('Of the columns in `by`. Null is a missing value.'),
    rows: z.int(),
    metrics: testMetricsSchema,
  })
  .meta({ id: 'Segment' });
export type Segment = z.infer<typeof segmentSchema>;

const figures = {
  model: nameSchema,
  version: stampSchema,
  dataset: z.object({ name: nameSchema, digest: z.string() }),
  metrics: testMetricsSchema,
  segments: z.array(segmentSchema).optional().describe('With `by`: the commonest first.'),
  unreadableRows: z
    .int()
    .optional()
    .describe('Rows that the model could not read, and the metrics leave out.'),
  status: z
    .enum(['too-few-outcomes', 'untested', 'as-tested', 'worse', 'better'])
    .optional()
    .describe("Of an automation's file: these rows against the version's test rows."),
  checks: z.array(liveCheckSchema).optional(),
  warnings: z.array(z.string()),
};

export const evaluationSchema = z.object({ ...figures, curves: curvesSchema }).meta({ id: 'Evaluation' });
export type Evaluation = z.infer<typeof evaluationSchema>;

export const pastEvaluationSchema = z
  .object({ id: z.string().describe('That of its job.'), createdAt: z.iso.datetime(), ...figures })
  .meta({ id: 'PastEvaluation' });
export type PastEvaluation = z.infer<typeof pastEvaluationSchema>;

export const storedEvaluationSchema = pastEvaluationSchema.extend({ formatVersion: z.literal(1) });
