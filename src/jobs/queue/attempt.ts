import { Conflict, NotFound } from '../../common/errors';
import { logFailure, outlastOutage, pause, type Instance } from './instance';
import type { Job, Outcome } from './job';
import { ended, queuedAgain, type JobRecord } from './job-record';
import type { StoredRecord } from './job-records';

const checkIntervalMs = 1000;
/** Azure may keep a copy of each save, so the pause between saves grows with the time that the job has run. */
const savePauseShare = 0.1;

/** One run of a job by this instance. Each write checks, under the ETag, that the job is still this run's. */
export class Attempt {
  private readonly stopper = new AbortController();
  private readonly number: number;
  private report: Pick<Job, 'progress' | 'message'> = { progress: 0 };
  private saved = this.report;

  constructor(
    private readonly instance: Instance,
    private stored: StoredRecord,
  ) {
    this.number = stored.value.attempt;
    void this.heartbeat();
  }

  get record(): JobRecord {
    return this.stored.value;
  }

  /** With progress that may not have been saved yet. */
  get job(): Job {
    return { ...this.record.job, ...this.report };
  }

  get stopped(): AbortSignal {
    return this.stopper.signal;
  }

  stop(): void {
    this.stopper.abort();
  }

  /** Stops if the job has been cancelled, or given to another instance. A slow read may show an earlier state. */
  notice(record: JobRecord): void {
    const earlier = record.attempt < this.number;
    if (!earlier && !this.owns(record)) this.stop();
  }

  progress(progress: number, message: string): void {
    this.report = { progress, message };
    if (!this.stopped.aborted) this.instance.records.emit('seen', { ...this.record, job: this.job });
  }

  async commit(): Promise<void> {
    await outlastOutage(() => this.change((record) => ({ ...record, committed: true })), this.stopped);
    if (!this.owns(this.record)) throw new Conflict('The job was cancelled, or given to another process.');
  }

  /** Without an outcome, the job is handed back for another instance to run. */
  async finish(outcome: Outcome | undefined): Promise<void> {
    this.stop();
    const change = (record: JobRecord): JobRecord => (outcome ? ended(record, outcome) : queuedAgain(record));
    await outlastOutage(() => this.change(change), this.instance.closing);
  }

  private owns({ job, owner, attempt }: JobRecord): boolean {
    return job.state === 'running' && owner === this.instance.id && attempt === this.number;
  }

  private async change(change: (record: JobRecord) => JobRecord): Promise<void> {
    const changeIfOwned = (record: JobRecord): JobRecord =>
      this.owns(record) ? change({ ...record, job: { ...record.job, ...this.report } }) : record;
    const stored = await this.instance.records.update(this.record.job.id, changeIfOwned, this.stored);
    if (this.owns(this.record)) this.stored = stored;
  }

  /** Saves progress for other replicas to see, and so learns of their cancelling. */
  private async heartbeat(): Promise<void> {
    const startedAt = performance.now();
    for (let savedAt = startedAt; ;) {
      await pause(checkIntervalMs, this.stopped);
      if (this.stopped.aborted) return;
      const { report } = this;
      try {
        const now = performance.now();
        if (report !== this.saved && now - savedAt >= savePauseShare * (now - startedAt)) {
          await this.change((record) => record);
          [this.saved, savedAt] = [report, now];
        } else if (!(await this.instance.records.read(this.record.job.id))) this.stop();
      } catch (error) {
        if (error instanceof NotFound) this.stop();
        else logFailure(this.instance.log, "save a job's progress")(error);
      }
    }
  }
}
