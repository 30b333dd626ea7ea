import { Injectable } from '@nestjs/common';
import type { ImportInput } from '../../jobs/imports/import.job';
import type { Job } from '../../jobs/queue/job';
import { parseCategories, parseNames } from '../../model/import-options';
import type { ImportOptions } from '../../model/imported-model';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { BlobsDto } from '../jobs/blobs.dto';
import type { JobRequest } from '../jobs/job-request';
import { UploadsService } from '../jobs/uploads.service';
import { RequestValidationPipe } from '../validation/request-validation.pipe';
import { ImportQuery } from './imports.dto';

@Injectable()
export class ImportsService {
  constructor(
    private readonly uploads: UploadsService,
    private readonly datasets: DatasetStore,
    private readonly validation: RequestValidationPipe,
  ) {}

  async start(model: string, query: ImportQuery, request: JobRequest): Promise<Job> {
    const { recipe, target, iterations, output, categories } = query;
    const options: ImportOptions = {
      target,
      iterations,
      output,
      features: parseNames('features', query.features),
      classes: parseNames('classes', query.classes),
      missing: parseNames('missing', query.missing),
      categories: categories === undefined ? undefined : parseCategories(categories),
    };
    const dataset = query.dataset === undefined ? undefined : await this.datasets.require(query.dataset);
    return this.uploads.submit(
      'import',
      request,
      { recipe, dataset: query.dataset, ...options },
      async ({ reference }): Promise<ImportInput> => ({
        model,
        recipe,
        options,
        dataset,
        blobs: reference && (await this.validation.check(BlobsDto, reference)).blobs,
      }),
    );
  }
}
