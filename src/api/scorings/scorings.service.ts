import { Injectable, StreamableFile } from '@nestjs/common';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import type { JobCall } from '../jobs/job-call';
import type { JobDto } from '../jobs/job.dto';
import { JobsService } from '../jobs/jobs.service';
import { Registry } from '../../registry/models/registry';
import { toStamp } from '../../common/names';
import type { Page, PageQuery } from '../../common/page';
import { readOptionsSchema } from '../../data/tables/read-options';
import { validate } from '../../common/validate';
import { contentTypes, type Scoring } from '../../registry/scorings/scoring';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import type { ScoringInput } from '../../jobs/scorings/scoring.job';
import { scoringBodySchema, type ScoringPath, type ScoringQuery } from './scorings.dto';

@Injectable()
export class ScoringsService {
  constructor(
    private readonly scorings: ScoringStore,
    private readonly registry: Registry,
    private readonly datasets: DatasetStore,
    private readonly jobs: JobsService,
  ) {}

  async start(model: string, call: JobCall<ScoringQuery>): Promise<JobDto> {
    // Refused before a large upload is read.
    const asked = await this.registry.requireVersion(model, call.query.version);
    return this.jobs.startWithUpload(call, 'scoring', async ({ reference }): Promise<ScoringInput> => {
      const body = reference && validate(scoringBodySchema, reference, 'body');
      return {
        model,
        version: (body?.version ? await this.registry.requireVersion(model, body.version) : asked).version,
        format: body?.format ?? call.query.format ?? 'csv',
        options: readOptionsSchema.parse(call.query),
        blobs: body?.blobs,
        dataset: body?.dataset ? await this.datasets.require(body.dataset) : undefined,
      };
    });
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
