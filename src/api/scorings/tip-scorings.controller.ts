import { Controller, Post, Query } from '@nestjs/common';
import { ApiExtraModels, ApiOperation, ApiTags, getSchemaPath } from '@nestjs/swagger';
import { generatedTripsCsv } from '../../data/recipes/taxi/generate';
import type { Job } from '../../jobs/queue/job';
import { scoringSchema } from '../../registry/scorings/scoring';
import { Requires } from '../access/requires.decorator';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { ApiUpload, StartsJob } from '../jobs/job.decorators';
import { ScoringDto, ScoringQuery } from './scorings.dto';
import { ScoringsService } from './scorings.service';

@ApiTags('tips')
@Controller('v1/tips/scorings')
export class TipScoringsController {
  constructor(private readonly scorings: ScoringsService) {}

  @Post()
  @Requires('write')
  @StartsJob('TipScoringJob', scoringSchema)
  @ApiOperation({
    summary: 'Answer both questions for each trip of a file',
    description:
      'Asks `tipped` and `tip-amount`. The scored file is listed among the scorings of `tip-amount`.',
  })
  @ApiExtraModels(ScoringDto)
  @ApiUpload({
    fields: { file: 'The files to score, in order.' },
    json: {
      schema: { $ref: getSchemaPath(ScoringDto) },
      examples: { 'a dataset': { value: { dataset: 'trips' } } },
    },
    csvExample: generatedTripsCsv(5, 2),
  })
  createTipScoring(@Query() query: ScoringQuery, @CurrentJobRequest() request: JobRequest): Promise<Job> {
    return this.scorings.startForTips(query, request);
  }
}
