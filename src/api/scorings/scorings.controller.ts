import { Controller, Delete, Get, Post, type StreamableFile } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { PathParams, QueryParams } from '../http/inputs';
import { noContent, Route } from '../http/route';
import { StartsJob, type JobCall } from '../jobs/job-call';
import { jobAnswers, jobErrors, type JobDto } from '../jobs/job.dto';
import { UploadBody } from '../jobs/upload-body';
import { modelPathSchema, type ModelPath } from '../models/models.dto';
import { pageQuerySchema, pageSchema, type Page, type PageQuery } from '../../common/page';
import { generatedTripsCsv } from '../../data/recipes/taxi/generate';
import { contentTypes, scoringSchema, type Scoring } from '../../registry/scorings/scoring';
import {
  scoringBodySchema,
  scoringPathSchema,
  scoringQuerySchema,
  type ScoringPath,
  type ScoringQuery,
} from './scorings.dto';
import { ScoringsService } from './scorings.service';

const file = { schema: { type: 'string', format: 'binary' } };

@ApiTags('scorings')
@Controller('v1/models/:name/scorings')
export class ScoringsController {
  constructor(private readonly scorings: ScoringsService) {}

  @Post()
  @Route({
    scope: 'write',
    summary: 'Score files, blobs or a dataset into a file in Blob storage',
    description:
      'Every row comes out, in order, with its own columns and its prediction or the reason why it has none.',
    streamsBody: true,
    returns: jobAnswers('ScoringJob', scoringSchema),
    errors: jobErrors,
  })
  @UploadBody({
    fields: { file: 'The files to score, in order.' },
    reference: {
      schema: scoringBodySchema,
      examples: { 'a dataset': { dataset: 'trips', format: 'parquet' } },
    },
    csvExample: generatedTripsCsv(5, 2),
  })
  createScoring(
    @PathParams(modelPathSchema) path: ModelPath,
    @StartsJob(scoringQuerySchema) call: JobCall<ScoringQuery>,
  ): Promise<JobDto> {
    return this.scorings.start(path.name, call);
  }

  @Get()
  @Route({
    scope: 'read',
    summary: "List a model's scorings, newest first",
    returns: pageSchema(scoringSchema),
  })
  listScorings(
    @PathParams(modelPathSchema) path: ModelPath,
    @QueryParams(pageQuerySchema) query: PageQuery,
  ): Promise<Page<Scoring>> {
    return this.scorings.list(path.name, query);
  }

  @Get(':id')
  @Route({ scope: 'read', summary: 'Show a scoring', returns: scoringSchema })
  getScoring(@PathParams(scoringPathSchema) path: ScoringPath): Promise<Scoring> {
    return this.scorings.get(path);
  }

  @Get(':id/download')
  @Route({
    scope: 'read',
    summary: 'Download a scored file',
    returns: {
      200: { description: 'The file.', content: { 'text/csv': file, [contentTypes.parquet]: file } },
    },
  })
  downloadScoring(@PathParams(scoringPathSchema) path: ScoringPath): Promise<StreamableFile> {
    return this.scorings.download(path);
  }

  @Delete(':id')
  @Route({ scope: 'write', summary: 'Delete a scored file', returns: noContent })
  deleteScoring(@PathParams(scoringPathSchema) path: ScoringPath): Promise<void> {
    return this.scorings.delete(path);
  }
}
