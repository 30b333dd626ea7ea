import { IntersectionType } from '@nestjs/swagger';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { metricNameSchema, metricsSchema } from '../../ml/metrics/metrics';
import { liveCheckSchema } from '../../ml/monitoring/live-status';
import { PictureQuery } from '../plots/plots.dto';
import { WindowQuery } from '../validation/window.dto';

export class PerformancePictureQuery extends IntersectionType(WindowQuery, PictureQuery) {}

export const outcomesBodySchema = z
  .object({
    rows: z.array(
      z
        .looseObject({ prediction_id: z.union([z.string(), z.number()]) })
        .meta({ id: 'Outcome', description: 'The id, and the target under its own name.' }),
    ),
  })
  .meta({ id: 'Outcomes' });

export const outcomesReceiptSchema = z
  .object({
    models: z.array(nameSchema).describe('The models that the outcomes were stored for.'),
    accepted: z.int(),
    skipped: z.int().describe('Rows with no value.'),
    warnings: z.array(z.string()),
  })
  .meta({ id: 'OutcomesReceipt' });
export type OutcomesReceipt = z.infer<typeof outcomesReceiptSchema>;

const figures = {
  predictions: z.int().describe('Logged rows, each id once.'),
  outcomes: z.int().describe('Those of them that have an outcome.'),
  metrics: metricsSchema,
  coverage: z.number().optional().describe('The share of outcomes inside their interval.'),
};

export const performanceSchema = z
  .object({
    model: nameSchema,
    logging: z.boolean().describe('Whether the prediction log is on.'),
    items: z
      .array(
        z
          .object({
            version: stampSchema,
            ...figures,
            shadowed: z.int().describe('The logged rows that it scored while another version answered.'),
            test: metricsSchema.optional().describe('Its figures on its test rows.'),
            testCoverage: z.number().optional(),
            status: z
              .enum(['too-few-outcomes', 'untested', 'as-tested', 'worse', 'better'])
              .describe('`worse` if any of its checks is, and otherwise the status of the check `loss`.'),
            checks: z.array(liveCheckSchema).optional().describe('Its live rows against its test rows.'),
            unknownClasses: z
              .int()
              .optional()
              .describe('Outcomes of a class that it lacks. Each counts as an error.'),
            days: z.array(z.object({ day: z.iso.date(), ...figures }).meta({ id: 'DayPerformance' })),
          })
          .meta({ id: 'VersionPerformance' }),
      )
      .describe('The versions with logged rows, newest first.'),
    unmatchedOutcomes: z.int().describe('Outcomes whose id no logged prediction has, in any window.'),
    unmatchedExamples: z.array(z.string()).optional().describe('Up to five of those ids.'),
    rollout: z
      .object({
        version: stampSchema,
        candidate: stampSchema,
        metric: metricNameSchema,
        rows: z
          .int()
          .describe(
            'Rows that both versions scored and that have an outcome: a sample of 200,000, if there are more.',
          ),
        score: z.number(),
        candidateScore: z.number(),
        difference: z.number().describe("The candidate's score less the other's."),
        interval: z.array(z.number()).length(2).describe('95% of the difference, by paired bootstrap.'),
      })
      .meta({ id: 'LiveComparison' })
      .optional(),
  })
  .meta({ id: 'Performance' });
export type Performance = z.infer<typeof performanceSchema>;
export type VersionPerformance = Performance['items'][number];
