import { hash } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Conflict, NotFound, TipjarError, Unavailable } from '../../common/errors';
import { signalOf } from '../http/inputs';
import { ServedModels } from '../models/served-models';
import type { Page, PageQuery } from '../../common/page';
import type { Job } from '../../jobs/queue/job';
import { Runtime } from '../http/runtime';
import type { JobCall } from './job-call';
import { toJobDto, type JobDto } from './job.dto';
import { digestFiles, receiveUpload, type Upload } from './upload';

/** The kinds of job whose result is a new model version. */
const publishers = ['training', 'import'];

@Injectable()
export class JobsService {
  private readonly handovers = new LRUCache<string, Promise<void>>({ max: 1000 });

  constructor(
    private readonly runtime: Runtime,
    private readonly served: ServedModels,
  ) {}

  /** Starts a job from a JSON request, and answers as the caller asked. */
  async start(call: JobCall, kind: string, input: unknown): Promise<JobDto> {
    const idempotency = identify(call, call.request.body);
    return this.answer(call, await this.runtime.queue.submit({ kind, input, idempotency }));
  }

  /** Starts a job from a route with `streamsBody`. `toInput` may refuse the upload, which is then removed. */
  async startWithUpload(call: JobCall, kind: string, toInput: (upload: Upload) => unknown): Promise<JobDto> {
    const { queue, settings } = this.runtime;
    if (!call.idempotencyKey) await queue.requireRoom();
    const uploadFolder = await queue.newUploadFolder();
    let submission;
    try {
      const upload = await receiveUpload(call.request, uploadFolder, settings.limits);
      const content = call.idempotencyKey && (upload.reference ?? (await digestFiles(upload.files)));
      submission = {
        input: await toInput(upload),
        files: upload.files,
        idempotency: identify(call, content),
      };
    } catch (error) {
      await rm(uploadFolder, { recursive: true, force: true });
      throw error;
    }
    return this.answer(call, await queue.submit({ kind, uploadFolder, ...submission }));
  }

  async list(query: PageQuery): Promise<Page<JobDto>> {
    const { items, next } = await this.runtime.queue.list(query);
    return { items: items.map(toJobDto), next };
  }

  async get(id: string): Promise<JobDto> {
    return this.present(await this.runtime.queue.get(await this.resolve(id)));
  }

  async cancel(id: string): Promise<JobDto> {
    return toJobDto(await this.runtime.queue.cancel(await this.resolve(id)));
  }

  /** The job now and at each change, until it ends. */
  async *watch(id: string, signal: AbortSignal): AsyncIterable<JobDto> {
    for await (const job of this.runtime.queue.watch(id, signal)) yield await this.present(job);
  }

  /** The job once it has succeeded. Any other end is thrown. */
  async outcome(id: string, signal: AbortSignal, onChange?: (job: Job) => void): Promise<JobDto> {
    for await (const job of this.runtime.queue.watch(id, signal)) {
      onChange?.(job);
      if (job.state === 'succeeded') return this.present(job);
      if (job.state === 'cancelled') throw new Conflict(`The job ${id} was cancelled.`);
      if (job.error) throw new TipjarError(job.error.kind, job.error.message, job.error.errors);
    }
    throw new Unavailable(`The service is stopping. Ask /v1/jobs/${id} how the job ended.`);
  }

  private async answer({ query, reply }: JobCall, job: Job): Promise<JobDto> {
    reply.header('location', `/v1/jobs/${job.id}`);
    if (query.wait) return this.outcome(job.id, signalOf(reply));
    reply.status(202);
    return this.present(job);
  }

  /** A caller who is told that a training has succeeded expects the next prediction to come from it. */
  private async present(job: Job): Promise<JobDto> {
    if (job.state === 'succeeded' && publishers.includes(job.kind)) {
      const handover =
        this.handovers.get(job.id) ?? this.served.catchUp((job.result as { model: string }).model);
      this.handovers.set(job.id, handover);
      await handover;
    }
    return toJobDto(job);
  }

  private async resolve(id: string): Promise<string> {
    if (id !== 'latest') return id;
    const [job] = (await this.runtime.queue.list({ limit: 1 })).items;
    if (!job) throw new NotFound('There are no jobs yet.');
    return job.id;
  }
}

function identify(
  { idempotencyKey, query, request }: JobCall,
  body: unknown,
): { key: string; fingerprint: string } | undefined {
  if (!idempotencyKey) return undefined;
  const content = [request.url.split('?')[0], { ...query, wait: undefined }, body];
  return { key: idempotencyKey, fingerprint: hash('sha256', JSON.stringify(content)) };
}
