import { Inject, Injectable } from '@nestjs/common';
import type { Page } from '../../common/page';
import type { Settings } from '../../common/settings';
import type { Job } from '../../jobs/queue/job';
import { listTargets } from '../../jobs/training/target';
import { planTraining, type TrainingPlan } from '../../jobs/training/training-plan';
import {
  algorithmSchema,
  withDefaults,
  type AlgorithmDto,
  type TargetChoice,
} from '../../jobs/training/training-request';
import { algorithms } from '../../ml/algorithms';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { SETTINGS } from '../core/tokens';
import type { JobRequest } from '../jobs/job-request';
import { JobsService } from '../jobs/jobs.service';
import { TrainingDto } from './training.dto';
import { summarisePlan, type PlanSummary } from '../../jobs/training/plan-summary';

@Injectable()
export class TrainingService {
  constructor(
    private readonly datasets: DatasetStore,
    private readonly jobs: JobsService,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  algorithms(): Page<AlgorithmDto> {
    return { items: algorithms.map((algorithm) => algorithmSchema.parse(algorithm)), next: null };
  }

  async targets(dataset: string): Promise<Page<TargetChoice>> {
    return { items: listTargets(await this.datasets.require(dataset)), next: null };
  }

  async preview(body: TrainingDto): Promise<PlanSummary> {
    return summarisePlan(await this.plan(body));
  }

  async start(body: TrainingDto, request: JobRequest): Promise<Job> {
    return this.jobs.submit('training', request, await this.plan(body));
  }

  private async plan(body: TrainingDto): Promise<TrainingPlan> {
    const training = withDefaults(body);
    return planTraining(training, await this.datasets.require(training.dataset), this.settings.limits);
  }
}
