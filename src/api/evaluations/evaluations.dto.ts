import { ApiPropertyOptional, ApiSchema, IntersectionType } from '@nestjs/swagger';
import { ArrayMaxSize, ArrayMinSize, IsArray, IsIn, IsNumber, IsString, Max, Min } from 'class-validator';
import { z } from 'zod';
import { nameSchema, stampSchema } from '../../common/names';
import { metricNameSchema } from '../../ml/metrics';
import type { MetricName } from '../../ml/metrics/metrics';
import { paramsSchema } from '../../registry/models/version';
import { WaitQuery } from '../jobs/job.dto';
import { VersionChoice } from '../models/models.dto';
import { IsName, IsRef, MayBeOmitted } from '../validation/decorators';

const MAX_SEGMENT_COLUMNS = 4;

export class EvaluationQuery extends IntersectionType(WaitQuery, VersionChoice) {}

@ApiSchema({ name: 'EvaluationRequest' })
export class EvaluationDto extends VersionChoice {
  @IsName()
  dataset!: string;

  @ApiPropertyOptional({
    description: "For the confusion matrix. By default the version's own.",
    minimum: 0,
    maximum: 1,
  })
  @MayBeOmitted()
  @Max(1)
  @Min(0)
  @IsNumber()
  threshold?: number;

  @ApiPropertyOptional({
    description: "Also give `segments`: the metrics of each combination of these columns' values.",
    type: [String],
    minItems: 1,
    maxItems: MAX_SEGMENT_COLUMNS,
  })
  @MayBeOmitted()
  @IsString({ each: true })
  @ArrayMaxSize(MAX_SEGMENT_COLUMNS)
  @ArrayMinSize(1)
  @IsArray()
  by?: string[];
}

export class LeaderboardQuery {
  @ApiPropertyOptional({
    type: String,
    enum: metricNameSchema.options,
    description: 'By default `rmse` for a regression and `auc` for a binary task.',
  })
  @MayBeOmitted()
  @IsIn(metricNameSchema.options)
  metric?: MetricName;

  @MayBeOmitted()
  @IsRef({
    required: false,
    description: 'The version to compare with. By default `champion` if it is set, else `latest`.',
  })
  reference?: string;
}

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
        generated: z.boolean().optional().describe('Present if it was trained on generated trips.'),
        score: z.number(),
        difference: z.number().describe("Its score less the reference's."),
        interval: z.array(z.number()).length(2).describe('95% of the difference, by paired bootstrap.'),
      }),
    ),
    notComparable: z.array(stampSchema).describe('Versions that were tested on other rows, or on none.'),
  })
  .meta({ id: 'Leaderboard' });
export type Leaderboard = z.infer<typeof leaderboardSchema>;
