import { Controller, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { JsonBody } from '../http/inputs';
import { Route } from '../http/route';
import { StartsJob, type JobCall } from '../jobs/job-call';
import { jobAnswers, jobErrors, type JobDto } from '../jobs/job.dto';
import { pageSchema, type Page } from '../../common/page';
import {
  algorithmSchema,
  trainingResultSchema,
  trainingSchema,
  type AlgorithmDto,
  type Training,
} from '../../jobs/training/training-request';
import { TrainingService } from './training.service';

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
};

@ApiTags('training')
@Controller('v1')
export class TrainingController {
  constructor(private readonly training: TrainingService) {}

  @Post('trainings')
  @Route({
    scope: 'write',
    summary: 'Train a new version of a model',
    returns: jobAnswers('TrainingJob', trainingResultSchema),
    errors: jobErrors,
  })
  train(@StartsJob() call: JobCall, @JsonBody(trainingSchema, examples) body: Training): Promise<JobDto> {
    return this.training.start(call, body);
  }

  @Get('algorithms')
  @Route({
    scope: 'read',
    summary: 'List the algorithms with their parameters, ranges and defaults',
    returns: pageSchema(algorithmSchema),
  })
  listAlgorithms(): Page<AlgorithmDto> {
    return this.training.algorithms();
  }
}
