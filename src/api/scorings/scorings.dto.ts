import { ApiProperty, ApiPropertyOptional, ApiSchema, IntersectionType } from '@nestjs/swagger';
import { IsIn } from 'class-validator';
import type { Blobs } from '../../jobs/inputs/source-files';
import { scoringSchema, type Scoring } from '../../registry/scorings/scoring';
import { blobsSchema } from '../jobs/blobs.dto';
import { JobPath, WaitQuery } from '../jobs/job.dto';
import { ModelPath, VersionChoice } from '../models/models.dto';
import { propertyOf } from '../openapi/schemas';
import { IsFlag, IsName, MatchesSchema, MayBeOmitted } from '../validation/decorators';
import { ReadOptionsDto } from '../validation/read-options.dto';

const outputFormats = scoringSchema.shape.format.options;

class ScoringOptions extends VersionChoice {
  @ApiPropertyOptional({ description: 'Of the output. By default `csv`.', type: String, enum: outputFormats })
  @MayBeOmitted()
  @IsIn(outputFormats)
  format?: Scoring['format'];

  @ApiPropertyOptional({
    description: 'Add the columns `base_value` and `contribution_…`, one for each feature.',
  })
  @MayBeOmitted()
  @IsFlag()
  explain?: boolean;
}

export class ScoringQuery extends IntersectionType(WaitQuery, ScoringOptions, ReadOptionsDto) {}

@ApiSchema({ name: 'ScoringRequest', description: 'It has `dataset` or `blobs`, and not both.' })
export class ScoringDto extends ScoringOptions {
  @MayBeOmitted()
  @IsName({ required: false })
  dataset?: string;

  @ApiProperty(propertyOf(blobsSchema))
  @MayBeOmitted()
  @MatchesSchema(blobsSchema)
  blobs?: Blobs;
}

export class ScoringPath extends IntersectionType(ModelPath, JobPath) {}
