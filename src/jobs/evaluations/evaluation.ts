import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { curvesSchema } from '../../ml/metrics';
import { testMetricsSchema } from '../../registry/models/version';

export const evaluationSchema = z
  .object({
    model: nameSchema,
    version: stampSchema,
    dataset: z.object({ name: nameSchema, digest: z.string() }),
    metrics: testMetricsSchema,
    curves: curvesSchema,
    unreadableRows: z
      .int()
      .optional()
      .describe('Rows that the model could not read, and the metrics leave out.'),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'Evaluation' });
export type Evaluation = z.infer<typeof evaluationSchema>;
