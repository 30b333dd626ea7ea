import { Controller, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { JsonBody, PathParams, QueryParams } from '../http/inputs';
import { evaluationSchema } from '../../jobs/evaluations/evaluation';
import { Route } from '../http/route';
import { StartsJob, type JobCall } from '../jobs/job-call';
import { jobAnswers, jobErrors, jobQuerySchema, type JobDto, type JobQuery } from '../jobs/job.dto';
import { modelPathSchema, versionQuerySchema, type ModelPath, type VersionQuery } from '../models/models.dto';
import {
  evaluationRequestSchema,
  leaderboardQuerySchema,
  leaderboardSchema,
  type EvaluationRequest,
  type Leaderboard,
  type LeaderboardQuery,
} from './evaluations.dto';
import { EvaluationsService } from './evaluations.service';
import { LeaderboardService } from './leaderboard.service';

@ApiTags('evaluations')
@Controller('v1/models/:name')
export class EvaluationsController {
  constructor(
    private readonly evaluations: EvaluationsService,
    private readonly leaderboard: LeaderboardService,
  ) {}

  @Post('evaluations')
  @Route({
    scope: 'write',
    summary: 'Evaluate a saved version on a dataset',
    returns: jobAnswers('EvaluationJob', evaluationSchema),
    errors: jobErrors,
  })
  evaluate(
    @PathParams(modelPathSchema) path: ModelPath,
    @StartsJob(jobQuerySchema.extend(versionQuerySchema.shape)) call: JobCall<JobQuery & VersionQuery>,
    @JsonBody(evaluationRequestSchema, { 'the start-up dataset': { dataset: 'trips' } })
    body: EvaluationRequest,
  ): Promise<JobDto> {
    return this.evaluations.start(call, path.name, { version: call.query.version, ...body });
  }

  @Get('leaderboard')
  @Route({
    scope: 'read',
    summary: 'Rank the versions that were tested on the same rows',
    description:
      'Looks at the newest hundred versions. An interval that spans 0 means that the difference may be chance.',
    returns: leaderboardSchema,
    errors: [409],
  })
  getLeaderboard(
    @PathParams(modelPathSchema) path: ModelPath,
    @QueryParams(leaderboardQuerySchema) query: LeaderboardQuery,
  ): Promise<Leaderboard> {
    return this.leaderboard.rank(path.name, query);
  }
}
