import { Injectable } from '@nestjs/common';
import type { EvaluationInput } from '../../jobs/evaluations/evaluation.job';
import type { Job } from '../../jobs/queue/job';
import { requireColumn } from '../../registry/datasets/columns';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import type { JobRequest } from '../jobs/job-request';
import { JobsService } from '../jobs/jobs.service';
import { VersionChoice } from '../models/models.dto';
import { EvaluationDto } from './evaluations.dto';

@Injectable()
export class EvaluationsService {
  constructor(
    private readonly datasets: DatasetStore,
    private readonly registry: Registry,
    private readonly jobs: JobsService,
  ) {}

  async start(model: string, query: VersionChoice, body: EvaluationDto, request: JobRequest): Promise<Job> {
    const { version, target } = await this.registry.requireVersion(model, body.version ?? query.version);
    const dataset = await this.datasets.require(body.dataset);
    requireColumn(dataset, target, 'dataset');
    const input: EvaluationInput = { model, version, dataset, threshold: body.threshold };
    return this.jobs.submit('evaluation', request, input, { version: query.version });
  }
}
