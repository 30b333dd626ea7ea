import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Conflict, NotFound, TipjarError, Unavailable } from '../../common/errors';
import type { Page, PageQuery } from '../../common/page';
import { resultOf, type InputOf, type Job, type JobKind } from '../../jobs/queue/job';
import { JobQueue } from '../../jobs/queue/job-queue';
import type { ModelVersion } from '../../registry/models/version';
import { ServedModels } from '../models/served-models';
import { ShownVersions } from '../models/shown-versions';
import { identify, type JobRequest } from './job-request';
import { toJobDto, type JobDto } from './job.dto';

/** The model version that a job has made. */
const publishedBy = (job: Job): ModelVersion | undefined =>
  resultOf('training', job) ?? resultOf('import', job);

@Injectable()
export class JobsService {
  private readonly handovers = new LRUCache<string, Promise<void>>({ max: 1000 });

  constructor(
    private readonly queue: JobQueue,
    private readonly served: ServedModels,
    private readonly shown: ShownVersions,
  ) {}

  /** For a request with a JSON body. `query` identifies a repeated request. */
  async submit<Kind extends JobKind>(
    kind: Kind,
    request: JobRequest,
    input: InputOf<Kind>,
    query: object = {},
  ): Promise<Job> {
    return this.queue.submit({
      kind,
      input,
      actor: request.actor,
      idempotency: identify(request, query, await request.body.json()),
    });
  }

  async list(query: PageQuery): Promise<Page<JobDto>> {
    const { items, next } = await this.queue.list(query);
    return { items: await Promise.all(items.map((job) => this.toDto(job))), next };
  }

  async get(id: string): Promise<JobDto> {
    return this.present(await this.queue.get(await this.resolve(id)));
  }

  async cancel(id: string): Promise<JobDto> {
    return toJobDto(await this.queue.cancel(await this.resolve(id)));
  }

  /** The job now and at each change, until it ends. */
  async *watch(id: string, signal: AbortSignal): AsyncIterable<JobDto> {
    for await (const job of this.queue.watch(id, signal)) yield await this.present(job);
  }

  /** The job once it has succeeded. Any other end is thrown. */
  async outcome(id: string, signal: AbortSignal, onChange?: (job: Job) => void): Promise<JobDto> {
    for await (const job of this.queue.watch(id, signal)) {
      onChange?.(job);
      if (job.state === 'succeeded') return this.present(job);
      if (job.state === 'cancelled')
        throw new Conflict(`The job ${id} was cancelled. ${job.message ?? ''}`.trim());
      if (job.error) throw new TipjarError(job.error.kind, job.error.message, job.error.errors);
    }
    throw new Unavailable(`The service is stopping. Ask /v1/jobs/${id} how the job ended.`);
  }

  /** A caller who is told that a training has succeeded expects the next prediction to come from it. */
  async present(job: Job): Promise<JobDto> {
    const { model } = publishedBy(job) ?? resultOf('automation', job) ?? {};
    if (model) {
      const handover = this.handovers.get(job.id) ?? this.served.catchUp(model);
      this.handovers.set(job.id, handover);
      await handover;
    }
    return this.toDto(job);
  }

  private async toDto(job: Job): Promise<JobDto> {
    const version = publishedBy(job);
    return toJobDto(version ? { ...job, result: await this.shown.fromJobResult(version) } : job);
  }

  private async resolve(id: string): Promise<string> {
    if (id !== 'latest') return id;
    const [job] = (await this.queue.list({ limit: 1 })).items;
    if (!job) throw new NotFound('There are no jobs yet.');
    return job.id;
  }
}
