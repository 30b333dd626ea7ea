import { Injectable } from '@nestjs/common';
import type { Page, PageQuery } from '../../common/page';
import { oneAtATime } from '../../common/time-slices';
import type { IngestionInput } from '../../jobs/datasets/ingestion.job';
import type { Job } from '../../jobs/queue/job';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import { BlobsDto } from '../jobs/blobs.dto';
import type { JobRequest } from '../jobs/job-request';
import type { Upload } from '../jobs/upload';
import { UploadsService } from '../jobs/uploads.service';
import { PredictionLogService } from '../log/prediction-log.service';
import { readOptionsOf } from '../validation/read-options.dto';
import { RequestValidationPipe } from '../validation/request-validation.pipe';
import { CreateDatasetQuery, DatasetQueryDto, LoggedRowsDto } from './datasets.dto';

@Injectable()
export class DatasetsService {
  constructor(
    private readonly datasets: DatasetStore,
    private readonly registry: Registry,
    private readonly log: PredictionLogService,
    private readonly uploads: UploadsService,
    private readonly validation: RequestValidationPipe,
  ) {}

  async create(query: CreateDatasetQuery, request: JobRequest): Promise<Job> {
    const { name, recipe, clean } = query;
    const options = readOptionsOf(query);
    // A repeated request finds its own name taken, and must get its job all the same.
    if (!request.idempotencyKey) await this.datasets.requireFree(name);
    const toInput = async ({ reference }: Upload): Promise<IngestionInput> => {
      const source = reference ? await this.resolveSource(reference) : {};
      return { name, recipe, clean: clean ?? !source.query, options, ...source };
    };
    // Stored idempotency keys have these defaults in their fingerprints.
    const identity = { name, recipe: recipe ?? 'taxi', clean: clean ?? true, ...options };
    return this.uploads.submit('ingestion', request, identity, toInput);
  }

  async list(query: PageQuery): Promise<Page<Dataset>> {
    const { items, next } = await this.datasets.list(query);
    const described: Dataset[] = [];
    for await (const dataset of oneAtATime(items)) described.push(this.datasets.describe(dataset));
    return { items: described, next };
  }

  async get(name: string): Promise<Dataset> {
    return this.datasets.describe(await this.datasets.require(name));
  }

  delete(name: string): Promise<void> {
    return this.datasets.delete(name);
  }

  private async resolveSource(reference: object): Promise<Pick<IngestionInput, 'blobs' | 'query' | 'log'>> {
    if ('blobs' in reference) return { blobs: (await this.validation.check(BlobsDto, reference)).blobs };
    if ('predictions' in reference) {
      const { predictions } = await this.validation.check(LoggedRowsDto, reference);
      const { model, version } = await this.registry.requireVersion(predictions);
      await this.log.flush();
      return { log: { model, version } };
    }
    const { dataset, sql } = await this.validation.check(DatasetQueryDto, reference);
    return { query: { dataset: await this.datasets.require(dataset), sql } };
  }
}
