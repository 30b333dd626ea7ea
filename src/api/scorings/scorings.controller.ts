import { Controller, Delete, Get, HttpCode, Param, Post, Query, StreamableFile } from '@nestjs/common';
import {
  ApiExtraModels,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
  getSchemaPath,
} from '@nestjs/swagger';
import type { Page } from '../../common/page';
import { generatedTripsCsv } from '../../data/recipes/taxi/generate';
import type { Job } from '../../jobs/queue/job';
import { contentTypes, scoringSchema, type Scoring } from '../../registry/scorings/scoring';
import { Requires } from '../access/requires.decorator';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { ApiUpload, StartsJob } from '../jobs/job.decorators';
import { ModelPath } from '../models/models.dto';
import { binarySchema, pageOf, refTo } from '../openapi/schemas';
import { PageQueryDto } from '../validation/page-query.dto';
import { ScoringDto, ScoringPath, ScoringQuery } from './scorings.dto';
import { ScoringsService } from './scorings.service';

@ApiTags('scorings')
@Controller('v1/models/:name/scorings')
export class ScoringsController {
  constructor(private readonly scorings: ScoringsService) {}

  @Post()
  @Requires('write')
  @StartsJob('ScoringJob', scoringSchema)
  @ApiOperation({
    summary: 'Score files, blobs or a dataset into a file in Blob storage',
    description:
      'Every row comes out, in order, with its own columns and its prediction or the reason why it has none.',
  })
  @ApiExtraModels(ScoringDto)
  @ApiUpload({
    fields: { file: 'The files to score, in order.' },
    json: {
      schema: { $ref: getSchemaPath(ScoringDto) },
      examples: { 'a dataset': { value: { dataset: 'trips', format: 'parquet' } } },
    },
    csvExample: generatedTripsCsv(5, 2),
  })
  createScoring(
    @Param() path: ModelPath,
    @Query() query: ScoringQuery,
    @CurrentJobRequest() request: JobRequest,
  ): Promise<Job> {
    return this.scorings.start(path.name, query, request);
  }

  @Get()
  @Requires('read')
  @ApiOperation({ summary: "List a model's scorings, newest first" })
  @ApiOkResponse({ schema: pageOf(scoringSchema) })
  listScorings(@Param() path: ModelPath, @Query() query: PageQueryDto): Promise<Page<Scoring>> {
    return this.scorings.list(path.name, query);
  }

  @Get(':id')
  @Requires('read')
  @ApiOperation({ summary: 'Show a scoring' })
  @ApiOkResponse({ schema: refTo(scoringSchema) })
  getScoring(@Param() path: ScoringPath): Promise<Scoring> {
    return this.scorings.get(path);
  }

  @Get(':id/download')
  @Requires('read')
  @ApiOperation({ summary: 'Download a scored file' })
  @ApiOkResponse({
    description: 'The file.',
    content: { 'text/csv': { schema: binarySchema }, [contentTypes.parquet]: { schema: binarySchema } },
  })
  downloadScoring(@Param() path: ScoringPath): Promise<StreamableFile> {
    return this.scorings.download(path);
  }

  @Delete(':id')
  @Requires('write')
  @HttpCode(204)
  @ApiOperation({ summary: 'Delete a scored file' })
  @ApiNoContentResponse()
  deleteScoring(@Param() path: ScoringPath): Promise<void> {
    return this.scorings.delete(path);
  }
}
