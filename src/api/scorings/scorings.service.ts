import { Injectable, StreamableFile } from '@nestjs/common';
import { InvalidInput } from '../../common/errors';
import { toStamp } from '../../common/names';
import type { Page, PageQuery } from '../../common/page';
import type { Job } from '../../jobs/queue/job';
import type { ScoringInput } from '../../jobs/scorings/scoring.job';
import { requireTipTask } from '../../model/tips';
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

  start(model: string, query: ScoringQuery, request: JobRequest): Promise<Job> {
    return this.submit(query, request, async (ref) => ({
      model,
      version: (await this.registry.requireVersion(model, ref)).version,
    }));
  }

  /** A ref is looked up in both models. */
  startForTips(query: ScoringQuery, request: JobRequest): Promise<Job> {
    const versionOf = async (model: string, ref?: string): Promise<string> => {
      const manifest = await this.registry.requireVersion(model, ref);
      requireTipTask(manifest);
      return manifest.version;
    };
    return this.submit(query, request, async (ref) => ({
      tipped: await versionOf('tipped', ref),
      model: 'tip-amount',
      version: await versionOf('tip-amount', ref),
    }));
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

  private async submit(
    query: ScoringQuery,
    request: JobRequest,
    choose: (ref?: string) => Promise<Pick<ScoringInput, 'model' | 'version' | 'tipped'>>,
  ): Promise<Job> {
    const { version, format, explain } = query;
    const options = readOptionsOf(query);
    // Refused before a large upload is read.
    const asked = await choose(version);
    return this.uploads.submit(
      'scoring',
      request,
      { version, format, explain, ...options },
      async ({ reference }): Promise<ScoringInput> => {
        const body = reference && (await this.validation.check(ScoringDto, reference));
        if (body && (body.dataset === undefined) === (body.blobs === undefined))
          throw InvalidInput.about('body', 'The body needs "dataset" or "blobs", and not both.');
        return {
          ...(body?.version ? await choose(body.version) : asked),
          format: body?.format ?? format ?? 'csv',
          explain: body?.explain ?? explain,
          options,
          blobs: body?.blobs,
          dataset: body?.dataset ? await this.datasets.require(body.dataset) : undefined,
        };
      },
    );
  }
}
