import { Injectable } from '@nestjs/common';
import { requireColumn } from '../../registry/datasets/columns';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { JobCall } from '../jobs/job-call';
import type { JobDto } from '../jobs/job.dto';
import { JobsService } from '../jobs/jobs.service';
import { Registry } from '../../registry/models/registry';
import type { EvaluationInput } from '../../jobs/evaluations/evaluation.job';
import type { EvaluationRequest } from './evaluations.dto';

@Injectable()
export class EvaluationsService {
  constructor(
    private readonly datasets: DatasetStore,
    private readonly registry: Registry,
    private readonly jobs: JobsService,
  ) {}

  async start(call: JobCall, model: string, request: EvaluationRequest): Promise<JobDto> {
    const { version, target } = await this.registry.requireVersion(model, request.version);
    const dataset = await this.datasets.require(request.dataset);
    requireColumn(dataset, target, 'dataset');
    const input: EvaluationInput = { model, version, dataset, threshold: request.threshold };
    return this.jobs.start(call, 'evaluation', input);
  }
}
