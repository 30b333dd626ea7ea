import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import {
  evaluationSchema,
  pastEvaluationSchema,
  type PastEvaluation,
} from '../../registry/evaluations/evaluation';
import type { Job } from '../../jobs/queue/job';
import type { Page } from '../../common/page';
import { Requires } from '../access/requires.decorator';
import { CurrentCaller, type Caller } from '../http/caller';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { StartsJob } from '../jobs/job.decorators';
import { ModelPath } from '../models/models.dto';
import { ApiProblems } from '../openapi/decorators';
import { pageOf, refTo } from '../openapi/schemas';
import { PageQueryDto } from '../validation/page-query.dto';
import {
  EvaluationDto,
  EvaluationQuery,
  LeaderboardQuery,
  leaderboardSchema,
  type Leaderboard,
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
  @Requires('write')
  @StartsJob('EvaluationJob', evaluationSchema)
  @ApiOperation({ summary: 'Evaluate a saved version on a dataset' })
  @ApiBody({ type: EvaluationDto, examples: { 'the start-up dataset': { value: { dataset: 'trips' } } } })
  evaluate(
    @Param() path: ModelPath,
    @Query() query: EvaluationQuery,
    @Body() body: EvaluationDto,
    @CurrentJobRequest() request: JobRequest,
  ): Promise<Job> {
    return this.evaluations.start(path.name, query, body, request);
  }

  @Get('evaluations')
  @Requires('read')
  @ApiOperation({ summary: "List a model's past evaluations, newest first" })
  @ApiOkResponse({ schema: pageOf(pastEvaluationSchema) })
  listEvaluations(@Param() path: ModelPath, @Query() query: PageQueryDto): Promise<Page<PastEvaluation>> {
    return this.evaluations.list(path.name, query);
  }

  @Get('leaderboard')
  @Requires('read')
  @ApiOperation({
    summary: 'Rank the versions that were tested on the same rows',
    description:
      'Looks at the newest hundred versions. An interval that spans 0 means that the difference may be chance.',
  })
  @ApiOkResponse({ schema: refTo(leaderboardSchema) })
  @ApiProblems(409)
  getLeaderboard(
    @Param() path: ModelPath,
    @Query() query: LeaderboardQuery,
    @CurrentCaller() caller: Caller,
  ): Promise<Leaderboard> {
    return this.leaderboard.rank(path.name, query, caller.signal);
  }
}
