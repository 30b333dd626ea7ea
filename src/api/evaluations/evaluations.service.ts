import { Injectable } from '@nestjs/common';
import type { Page, PageQuery } from '../../common/page';
import type { EvaluationInput } from '../../jobs/evaluations/evaluation.job';
import type { Job } from '../../jobs/queue/job';
import { requireColumn } from '../../registry/datasets/columns';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { PastEvaluation } from '../../registry/evaluations/evaluation';
import { EvaluationStore } from '../../registry/evaluations/evaluation-store';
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
    private readonly store: EvaluationStore,
  ) {}

  async list(model: string, query: PageQuery): Promise<Page<PastEvaluation>> {
    await this.registry.requireIndex(model);
    return this.store.list(model, query);
  }

  async start(model: string, query: VersionChoice, body: EvaluationDto, request: JobRequest): Promise<Job> {
    const { version, target } = await this.registry.requireVersion(model, body.version ?? query.version);
    const dataset = await this.datasets.require(body.dataset);
    requireColumn(dataset, target, 'dataset');
    for (const name of body.by ?? []) requireColumn(dataset, name, 'by');
    const input: EvaluationInput = { model, version, dataset, threshold: body.threshold, by: body.by };
    return this.jobs.submit('evaluation', request, input, { version: query.version });
  }
}
