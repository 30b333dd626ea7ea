import { ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { metricNameSchema, metricsSchema } from '../../ml/metrics/metrics';
import { PictureQuery } from '../plots/plots.dto';
import { MayBeOmitted, Satisfies } from '../validation/decorators';

const TIME_RULE = 'must be a date or a time, such as 2026-12-21 or 2026-12-21T11:00:00Z';
const isTime = (value: unknown): boolean =>
  typeof value === 'string' &&
  /^\d{4}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(value) &&
  !Number.isNaN(Date.parse(value));

export class WindowQuery {
  @ApiPropertyOptional({ description: 'Only predictions from this UTC date or this time on.' })
  @MayBeOmitted()
  @Satisfies(isTime, TIME_RULE)
  from?: string;

  @ApiPropertyOptional({ description: 'Only predictions before this UTC date or this time.' })
  @MayBeOmitted()
  @Satisfies(isTime, TIME_RULE)
  to?: string;
}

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
              .describe('Whether its live loss is within three standard errors of its test loss.'),
            days: z.array(z.object({ day: z.iso.date(), ...figures }).meta({ id: 'DayPerformance' })),
          })
          .meta({ id: 'VersionPerformance' }),
      )
      .describe('The versions with logged rows, newest first.'),
    unmatchedOutcomes: z.int().describe('Outcomes whose id no logged prediction has, in any window.'),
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
