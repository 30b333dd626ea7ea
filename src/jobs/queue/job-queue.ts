import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { extname } from 'node:path';
import { Busy, Conflict, Corrupt, InvalidInput, NotFound, undefinedIfCorrupt } from '../../common/errors';
import type { Dispatcher, JobCounts } from './dispatcher';
import { jobIdFor, type Idempotency } from './idempotency';
import type { Instance } from './instance';
import { hasEnded, type InputOf, type Job, type JobKind } from './job';
import type { JobFile } from './job-context';
import { ended, isJobId, modelOf, newJobId, newRecord, parentOf, type JobRecord } from './job-record';
import { noSuchJob, prefixes, stagingOf } from './job-records';
import { Reconciler } from './reconciler';
import { watchJob } from './watch-job';

export interface Submission<Kind extends JobKind = JobKind> {
  kind: Kind;
  input: InputOf<NoInfer<Kind>>;
  /** By default tipjar itself. */
  actor?: string;
  files?: JobFile[];
  /** From `newUploadFolder`. The queue removes it, whatever becomes of the submission. */
  uploadFolder?: string;
  idempotency?: Idempotency;
}

export class JobQueue {
  /** Jobs that this instance accepted or ran, and has not yet seen end. */
  private readonly unfinished = new Set<string>();
  private readonly reconciling: Promise<void>;
  private readonly leaving = new AbortController();
  private admitting = 0;

  constructor(
    private readonly instance: Instance,
    private readonly dispatcher: Dispatcher,
    private readonly closer: AbortController,
    onFinish?: (job: Job) => void,
  ) {
    setMaxListeners(0, this.leaving.signal);
    instance.records.on('claimed', (id) => parentOf(id) ?? this.unfinished.add(id));
    instance.records.on(
      'seen',
      ({ job }) => hasEnded(job) && this.unfinished.delete(job.id) && onFinish?.(job),
    );
    this.reconciling = new Reconciler(instance, dispatcher, (open) => this.catchUp(open)).runUntilClosing();
  }

  newUploadFolder(): Promise<string> {
    return this.instance.folders.create();
  }

  async submit<Kind extends JobKind>(submission: Submission<Kind>): Promise<Job> {
    const { records, folders } = this.instance;
    const { idempotency, uploadFolder } = submission;
    let keepsUpload = false;
    try {
      const id = idempotency
        ? await jobIdFor(records.store, idempotency, () => this.requireCapacity())
        : newJobId();
      const admitted = idempotency && (await records.read(id)) ? undefined : await this.admit(id, submission);
      keepsUpload = admitted?.uploadFolder !== undefined;
      return admitted?.job ?? (await this.get(id));
    } finally {
      if (!keepsUpload) await folders.remove(uploadFolder);
    }
  }

  requireCapacity(): Promise<void> {
    const refusal = this.refusal();
    return refusal ? Promise.reject(refusal) : Promise.resolve();
  }

  async get(id: string): Promise<Job> {
    const record = isJobId(id) ? await this.instance.records.read(id) : undefined;
    if (!record) throw noSuchJob(id);
    return (record.job.state === 'running' && this.runningHere(id)) || record.job;
  }

  /** Newest first. A damaged record is left out, and says what is wrong when it is asked for by its id. */
  async list({
    limit,
    cursor,
  }: {
    limit: number;
    cursor?: string;
  }): Promise<{ items: Job[]; next: string | null }> {
    if (cursor && !isJobId(cursor)) throw new InvalidInput('"cursor" must be the "next" of an earlier page.');
    const ids: string[] = [];
    const startAfter = prefixes.records + (cursor ?? '');
    for await (const { name } of this.instance.records.store.list(prefixes.records, { startAfter })) {
      if (ids.push(name.slice(prefixes.records.length)) > limit) break;
    }
    const skipUnreadable = (error: unknown): Job[] => {
      if (error instanceof Corrupt || error instanceof NotFound) return [];
      throw error;
    };
    const jobs = await Promise.all(ids.slice(0, limit).map((id) => this.get(id).catch(skipUnreadable)));
    return { items: jobs.flat(), next: ids.length > limit ? ids[limit - 1] : null };
  }

  /** `reason` becomes the job's message. */
  async cancel(id: string, reason?: string): Promise<Job> {
    if (!isJobId(id)) throw noSuchJob(id);
    const { value } = await this.instance.records.update(id, (record) => {
      if (hasEnded(record.job))
        throw new Conflict(`Job ${id} has already ended: its state is "${record.job.state}".`);
      if (record.committed)
        throw new Conflict(`Job ${id} is saving its result, and can no longer be cancelled.`);
      return ended(record, { state: 'cancelled', message: reason });
    });
    return value.job;
  }

  /** Cancels a model's jobs on every instance, and waits for those that are saving their results. */
  async cancelAll(model: string, reason: string): Promise<void> {
    const { records, closing } = this.instance;
    for (let found = true; found && !closing.aborted;) {
      found = false;
      for await (const { name } of records.store.list(prefixes.open)) {
        const id = name.slice(prefixes.open.length);
        const record = parentOf(id) ? undefined : await records.read(id).catch(undefinedIfCorrupt);
        if (!record || hasEnded(record.job) || modelOf(record.input) !== model) continue;
        found = true;
        await this.cancel(id, reason).catch(async (error: unknown) => {
          if (!(error instanceof Conflict)) throw error;
          for await (const job of this.watch(id)) if (hasEnded(job)) return;
        });
      }
    }
  }

  /** The job now and after each change, until it ends or the signal says to stop. */
  watch(id: string, signal?: AbortSignal, closing: AbortSignal = this.leaving.signal): AsyncIterable<Job> {
    return watchJob(
      { records: this.instance.records, closing },
      { id, get: async () => this.runningHere(id) ?? this.get(id), isHeld: () => this.dispatcher.holds(id) },
      signal,
    );
  }

  /** Tells all who follow a job that this server is stopping. The jobs go on. */
  endWatches(): void {
    this.leaving.abort();
  }

  counts(): JobCounts {
    return this.dispatcher.counts();
  }

  /** Unfinished jobs go back to storage as queued, for another replica or the next start. */
  async close(): Promise<void> {
    if (this.closer.signal.aborted) return;
    this.closer.abort();
    this.endWatches();
    await Promise.all([this.dispatcher.close(), this.reconciling]);
  }

  /** With progress that may not have been saved yet. */
  private runningHere(id: string): Job | undefined {
    const live = this.dispatcher.liveJob(id);
    return live?.state === 'running' ? live : undefined;
  }

  private refusal(): Busy | undefined {
    const limit = this.instance.settings.limits.queuedJobs;
    if (this.counts().queued + this.admitting < limit) return undefined;
    return new Busy(
      `The queue is full: its limit is ${limit} waiting jobs. Try again later, or raise TIPJAR_MAX_QUEUED_JOBS.`,
    );
  }

  /** Undefined if another request with the same key was first. */
  private async admit(
    id: string,
    { kind, input, actor, files = [], uploadFolder }: Submission,
  ): Promise<JobRecord | undefined> {
    const refusal = this.refusal();
    if (refusal) throw refusal;
    const { owner } = this.dispatcher;
    this.admitting++;
    try {
      const held = owner ? { owner, files, uploadFolder } : { files: await this.stage(id, files) };
      const record = { ...newRecord(id, kind, input, actor, files), ...held };
      if (!(await this.dispatcher.accept(record))) return undefined;
      this.unfinished.add(id);
      return record;
    } finally {
      this.admitting--;
    }
  }

  /** Puts uploads where a worker on another machine can get them. The mark lets a sweep find them. */
  private async stage(id: string, files: JobFile[]): Promise<JobRecord['files']> {
    const { store } = this.instance.records;
    if (files.length > 0) await store.create(prefixes.open + id, '');
    const staged: JobRecord['files'] = [];
    for (const file of files) {
      const path = `${stagingOf(id)}${randomUUID()}${/^\.\w+$/.exec(extname(file.path))?.[0] ?? ''}`;
      staged.push({ ...file, path, sha256: (await store.uploadFile(path, file.path)).sha256 });
    }
    return staged;
  }

  /** Learns the end of jobs that ended elsewhere and have been cleared up since the last sweep. */
  private async catchUp(open: Set<string>): Promise<void> {
    for (const id of this.unfinished) {
      if (!open.has(id) && !(await this.instance.records.read(id))) this.unfinished.delete(id);
    }
  }
}
