import { Injectable } from '@nestjs/common';
import type { Page, PageQuery } from '../../common/page';
import { oneAtATime } from '../../common/time-slices';
import type { IngestionInput } from '../../jobs/datasets/ingestion.job';
import type { DatasetSource } from '../../jobs/datasets/origin';
import type { DatasetOptions } from '../../jobs/datasets/read-dataset';
import type { Job } from '../../jobs/queue/job';
import type { Dataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import { BlobsDto } from '../jobs/blobs.dto';
import type { JobRequest } from '../jobs/job-request';
import type { Upload } from '../jobs/upload';
import { UploadsService } from '../jobs/uploads.service';
import { PredictionLogService } from '../log/prediction-log.service';
import { RequestValidationPipe } from '../validation/request-validation.pipe';
import {
  type AskedOptions,
  CreateDatasetQuery,
  datasetOptionsOf,
  DatasetQueryDto,
  DatasetsDto,
  LoggedRowsDto,
} from './datasets.dto';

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
    const { name, recipe, clean, types } = query;
    const options = datasetOptionsOf(query);
    // A repeated request finds its own name taken, and must get its job all the same.
    if (!request.idempotencyKey) await this.datasets.requireFree(name);
    const toInput = async (upload: Upload): Promise<IngestionInput> => ({
      name,
      ...(await this.resolve(upload, options)),
    });
    // Stored idempotency keys have these defaults in their fingerprints.
    const identity = { name, recipe: recipe ?? 'taxi', clean: clean ?? true, ...options.options, types };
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

  /** Where a request's rows are, and how to read them. Rows that were in a dataset have been cleaned already. */
  async resolve({ reference }: Upload, asked: AskedOptions): Promise<DatasetSource & DatasetOptions> {
    const source = reference ? await this.resolveSource(reference) : {};
    return { ...asked, clean: asked.clean ?? !(source.query ?? source.datasets), ...source };
  }

  private async resolveSource(reference: object): Promise<DatasetSource> {
    if ('datasets' in reference) {
      const datasets = [];
      for (const name of (await this.validation.check(DatasetsDto, reference)).datasets)
        datasets.push(await this.datasets.require(name));
      return { datasets };
    }
    if ('blobs' in reference) return { blobs: (await this.validation.check(BlobsDto, reference)).blobs };
    if ('predictions' in reference) {
      const { predictions, from, to } = await this.validation.check(LoggedRowsDto, reference);
      const { model, version } = await this.registry.requireVersion(predictions);
      await this.log.flush();
      return { log: { model, version, from, to } };
    }
    const { dataset, sql } = await this.validation.check(DatasetQueryDto, reference);
    return { query: { dataset: await this.datasets.require(dataset), sql } };
  }
}
