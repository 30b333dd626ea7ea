import { Injectable } from '@nestjs/common';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { JobCall } from '../jobs/job-call';
import type { JobDto } from '../jobs/job.dto';
import { JobsService } from '../jobs/jobs.service';
import { algorithms } from '../../ml/algorithms/index';
import type { Page } from '../../common/page';
import { Runtime } from '../http/runtime';
import { planTraining } from '../../jobs/training/training-plan';
import { algorithmSchema, type AlgorithmDto, type Training } from '../../jobs/training/training-request';

@Injectable()
export class TrainingService {
  constructor(
    private readonly datasets: DatasetStore,
    private readonly jobs: JobsService,
    private readonly runtime: Runtime,
  ) {}

  algorithms(): Page<AlgorithmDto> {
    return { items: algorithms.map((algorithm) => algorithmSchema.parse(algorithm)), next: null };
  }

  async start(call: JobCall, training: Training): Promise<JobDto> {
    const dataset = await this.datasets.require(training.dataset);
    return this.jobs.start(call, 'training', planTraining(training, dataset, this.runtime.settings.limits));
  }
}
