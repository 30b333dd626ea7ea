import type { Dispatcher, JobCounts } from './dispatcher';
import { logFailure, type Instance } from './instance';
import { hasEnded, type Job } from './job';
import { queuedAgain, started, type JobRecord } from './job-record';
import type { StoredRecord } from './job-records';
import type { JobRunner, KnownRecord } from './job-runner';

/** Without Redis, each server runs the jobs that it accepted, in order. */
export class LocalDispatcher implements Dispatcher {
  readonly owner: string;
  private readonly backlog = new Map<string, StoredRecord>();
  /** The jobs that take one of the places, as a coordinator does not. */
  private readonly working = new Set<string>();

  constructor(
    private readonly instance: Instance,
    private readonly runner: JobRunner,
  ) {
    this.owner = instance.id;
    instance.records.on('seen', ({ job, uploadFolder }) => {
      if (hasEnded(job) && this.backlog.delete(job.id)) {
        instance.folders.remove(uploadFolder).catch(logFailure(instance.log, 'remove an upload'));
      }
    });
  }

  get ownsJobs(): boolean {
    return this.backlog.size + this.runner.running > 0;
  }

  /** A job that need not wait is stored as running, which saves the write that would claim it. */
  async accept(record: JobRecord): Promise<boolean> {
    const { id } = record.job;
    const startsNow =
      (this.coordinates(record) || (this.hasRoom && this.backlog.size === 0)) && !this.holds(id);
    const creating = this.instance.records.create(startsNow ? started(record, this.owner) : record);
    if (startsNow) this.start(record, creating);
    const stored = await creating;
    if (stored && !startsNow) this.offer(stored);
    return stored !== undefined;
  }

  offer(stored: StoredRecord): void {
    const { id } = stored.value.job;
    if (this.coordinates(stored.value)) this.start(stored.value, stored);
    else if (!this.holds(id)) this.backlog.set(id, stored);
    this.startNext();
  }

  holds(id: string): boolean {
    return this.backlog.has(id) || this.runner.has(id);
  }

  liveJob(id: string): Job | undefined {
    return this.runner.liveJob(id);
  }

  counts(): JobCounts {
    return { queued: this.backlog.size, running: this.runner.running };
  }

  /** Gives up the backlog, so that another replica need not wait to see this one dead. */
  async close(): Promise<void> {
    const { records, log } = this.instance;
    const disown = (stored: StoredRecord): Promise<unknown> =>
      records
        .update(
          stored.value.job.id,
          (now) => (now.owner === this.owner && !hasEnded(now.job) ? queuedAgain(now) : now),
          stored,
        )
        .catch(logFailure(log, 'hand back a job'));
    await Promise.all([this.runner.close(), ...[...this.backlog.values()].map(disown)]);
  }

  private get hasRoom(): boolean {
    const { settings, closing } = this.instance;
    return !closing.aborted && this.working.size < settings.jobConcurrency;
  }

  private coordinates({ job }: JobRecord): boolean {
    return job.kind in this.instance.coordinators;
  }

  private start(record: JobRecord, stored: KnownRecord): void {
    const { id } = record.job;
    if (!this.coordinates(record)) this.working.add(id);
    void this.runner.run(id, stored).then(() => {
      this.working.delete(id);
      this.startNext();
    });
  }

  private startNext(): void {
    for (const [id, stored] of this.backlog) {
      if (!this.hasRoom) return;
      this.backlog.delete(id);
      this.start(stored.value, stored);
    }
  }
}
