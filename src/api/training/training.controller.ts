import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Page } from '../../common/page';
import type { Job } from '../../jobs/queue/job';
import {
  algorithmSchema,
  targetChoiceSchema,
  trainingResultSchema,
  type AlgorithmDto,
  type TargetChoice,
} from '../../jobs/training/training-request';
import { Requires } from '../access/requires.decorator';
import { DatasetPath } from '../datasets/datasets.dto';
import { CurrentJobRequest, type JobRequest } from '../jobs/job-request';
import { StartsJob } from '../jobs/job.decorators';
import { WaitQuery } from '../jobs/job.dto';
import { pageOf, refTo } from '../openapi/schemas';
import { TrainingDto } from './training.dto';
import { TrainingService } from './training.service';
import { planSummarySchema, type PlanSummary } from '../../jobs/training/plan-summary';
import { ApiProblems } from '../openapi/decorators';

const base = { model: 'my-model', dataset: 'trips', target: 'tip_amount' };
const examples = {
  'the defaults': base,
  'logistic regression': {
    ...base,
    target: 'tipped',
    algorithm: 'logistic-regression',
    params: { regParam: 0.01 },
  },
  'a cross-validated forest': {
    ...base,
    algorithm: 'random-forest',
    search: { grid: { maxDepth: [4, 8] }, folds: 3, metric: 'rmse' },
  },
  'an interval, and champion if it wins': { ...base, interval: 0.8, promote: 'if-better' },
  'a forecast': {
    ...base,
    model: 'my-forecast',
    features: ['pickup_datetime'],
    time: 'pickup_datetime',
    series: [],
    interval: 0.8,
  },
};

@ApiTags('training')
@Controller('v1')
export class TrainingController {
  constructor(private readonly training: TrainingService) {}

  @Post('trainings')
  @Requires('write')
  @StartsJob('TrainingJob', trainingResultSchema)
  @ApiOperation({ summary: 'Train a new version of a model' })
  @ApiBody({
    type: TrainingDto,
    examples: Object.fromEntries(Object.entries(examples).map(([name, value]) => [name, { value }])),
  })
  train(
    @Query() _wait: WaitQuery,
    @Body() body: TrainingDto,
    @CurrentJobRequest() request: JobRequest,
  ): Promise<Job> {
    return this.training.start(body, request);
  }

  @Post('training-previews')
  @HttpCode(200)
  @Requires('write')
  @ApiOperation({ summary: 'Check a training, and show what it would do with each column' })
  @ApiBody({ type: TrainingDto, examples: { 'the defaults': { value: base } } })
  @ApiOkResponse({ schema: refTo(planSummarySchema) })
  @ApiProblems(404, 422)
  previewTraining(@Body() body: TrainingDto): Promise<PlanSummary> {
    return this.training.preview(body);
  }

  @Get('datasets/:name/targets')
  @Requires('read')
  @ApiOperation({ summary: 'List the columns that can be predicted, with their tasks' })
  @ApiOkResponse({ schema: pageOf(targetChoiceSchema) })
  listTargets(@Param() path: DatasetPath): Promise<Page<TargetChoice>> {
    return this.training.targets(path.name);
  }

  @Get('algorithms')
  @Requires('read')
  @ApiOperation({ summary: 'List the algorithms with their parameters, ranges and defaults' })
  @ApiOkResponse({ schema: pageOf(algorithmSchema) })
  listAlgorithms(): Page<AlgorithmDto> {
    return this.training.algorithms();
  }
}
