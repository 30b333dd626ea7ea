import { Injectable, StreamableFile } from '@nestjs/common';
import { InvalidInput } from '../../common/errors';
import { toStamp } from '../../common/names';
import type { Page, PageQuery } from '../../common/page';
import type { Job } from '../../jobs/queue/job';
import type { ScoringInput } from '../../jobs/scorings/scoring.job';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { Registry } from '../../registry/models/registry';
import { contentTypes, type Scoring } from '../../registry/scorings/scoring';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import type { JobRequest } from '../jobs/job-request';
import { UploadsService } from '../jobs/uploads.service';
import { readOptionsOf } from '../validation/read-options.dto';
import { RequestValidationPipe } from '../validation/request-validation.pipe';
import { ScoringDto, type ScoringPath, type ScoringQuery } from './scorings.dto';

@Injectable()
export class ScoringsService {
  constructor(
    private readonly scorings: ScoringStore,
    private readonly registry: Registry,
    private readonly datasets: DatasetStore,
    private readonly uploads: UploadsService,
    private readonly validation: RequestValidationPipe,
  ) {}

  async start(model: string, query: ScoringQuery, request: JobRequest): Promise<Job> {
    const { version, format, explain } = query;
    const options = readOptionsOf(query);
    // Refused before a large upload is read.
    const asked = await this.registry.requireVersion(model, version);
    return this.uploads.submit(
      'scoring',
      request,
      { version, format, explain, ...options },
      async ({ reference }): Promise<ScoringInput> => {
        const body = reference && (await this.validation.check(ScoringDto, reference));
        if (body && (body.dataset === undefined) === (body.blobs === undefined))
          throw InvalidInput.about('body', 'The body needs "dataset" or "blobs", and not both.');
        return {
          model,
          version: (body?.version ? await this.registry.requireVersion(model, body.version) : asked).version,
          format: body?.format ?? format ?? 'csv',
          explain: body?.explain ?? explain,
          options,
          blobs: body?.blobs,
          dataset: body?.dataset ? await this.datasets.require(body.dataset) : undefined,
        };
      },
    );
  }

  async list(model: string, query: PageQuery): Promise<Page<Scoring>> {
    const { items, next } = await this.scorings.list(model, query);
    if (items.length === 0) await this.registry.requireIndex(model);
    return { items: items.map((scoring) => this.scorings.describe(scoring)), next };
  }

  async get({ name, id }: ScoringPath): Promise<Scoring> {
    return this.scorings.describe(await this.scorings.require(name, id));
  }

  async download({ name, id }: ScoringPath): Promise<StreamableFile> {
    const scoring = await this.scorings.require(name, id);
    const fileName = `${name}-${toStamp(Date.parse(scoring.createdAt))}.${scoring.format}`;
    return new StreamableFile(await this.scorings.open(scoring), {
      type: contentTypes[scoring.format],
      length: scoring.bytes,
      disposition: `attachment; filename="${fileName}"`,
    });
  }

  async delete({ name, id }: ScoringPath): Promise<void> {
    await this.scorings.delete(await this.scorings.require(name, id));
  }
}
