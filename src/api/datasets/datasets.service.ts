import { Injectable } from '@nestjs/common';
import type { JobCall } from '../jobs/job-call';
import type { JobDto } from '../jobs/job.dto';
import { JobsService } from '../jobs/jobs.service';
import type { Page, PageQuery } from '../../common/page';
import { readOptionsSchema } from '../../data/tables/read-options';
import { validate } from '../../common/validate';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { blobsBodySchema, type UploadQuery } from './datasets.dto';
import type { IngestionInput } from '../../jobs/datasets/ingestion.job';

@Injectable()
export class DatasetsService {
  constructor(
    private readonly datasets: DatasetStore,
    private readonly jobs: JobsService,
  ) {}

  async upload(call: JobCall<UploadQuery>): Promise<JobDto> {
    const { name, recipe, clean } = call.query;
    // A repeated request finds its own name taken, and must get its job all the same.
    if (!call.idempotencyKey) await this.datasets.requireFree(name);
    return this.jobs.startWithUpload(call, 'ingestion', ({ reference }): IngestionInput => ({
      name,
      recipe,
      clean,
      options: readOptionsSchema.parse(call.query),
      blobs: reference && validate(blobsBodySchema, reference, 'body').blobs,
    }));
  }

  async list(query: PageQuery): Promise<Page<Dataset>> {
    const { items, next } = await this.datasets.list(query);
    return { items: items.map((dataset) => this.datasets.describe(dataset)), next };
  }

  async get(name: string): Promise<Dataset> {
    return this.datasets.describe(await this.datasets.require(name));
  }

  delete(name: string): Promise<void> {
    return this.datasets.delete(name);
  }
}
