import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import { SYSTEM_ACTOR } from '../../common/attribution';
import { NotFound } from '../../common/errors';
import { memoryBudget } from '../../common/processes/memory-budget';
import type { ProcessPool } from '../../common/processes/process-pool';
import { Attempt } from './attempt';
import { coordinate } from './coordinate';
import type { Coordinator } from './coordinator';
import { conclude, logFailure, outlastOutage, type Instance } from './instance';
import { hasEnded, toJobError, type Job, type JobKind, type Outcome } from './job';
import type { JobQueue } from './job-queue';
import type { Task } from './messages';
import type { ProcessHandle, TaskHooks } from './process-handle';
import { parentOf, started, type JobRecord } from './job-record';
import { stagingOf, type StoredRecord } from './job-records';
import { partsRunner } from './run-parts';

/** How long a job that is publishing its result may hold up a shutdown. */
const publishGraceMs = 5000;
/** What a job claims of the memory budget at first. */
const firstClaimBytes = 256 * 2 ** 20;

/** A job's record as last seen, or as it is being stored. */
export type KnownRecord = StoredRecord | Promise<StoredRecord | undefined>;

/** Runs jobs in child processes, whether they come from this server's backlog or from Redis. */
export class JobRunner {
  private readonly runs = new Map<string, Promise<JobRecord | undefined>>();
  private readonly attempts = new Map<string, Attempt>();
  /** The larger claims of jobs that another job crowded out. */
  private readonly claims = new LRUCache<string, number>({ max: 1000 });

  constructor(
    private readonly instance: Instance,
    /** For coordinators. It is made after the runner. */
    private readonly queue: () => JobQueue,
    private readonly pool: ProcessPool<ProcessHandle>,
    /** Tells other workers of a part that they could run. Absent where there are none. */
    private readonly offerPart?: (part: StoredRecord) => void,
  ) {
    instance.records.on('seen', (record) => this.attempts.get(record.job.id)?.notice(record));
  }

  get running(): number {
    return this.runs.size;
  }

  has(id: string): boolean {
    return this.runs.has(id);
  }

  liveJob(id: string): Job | undefined {
    return this.attempts.get(id)?.job;
  }

  /** Runs the job if it is still free, and gives its record as last seen. It is safe to ask twice, and never throws. */
  run(id: string, known?: KnownRecord): Promise<JobRecord | undefined> {
    const run =
      this.runs.get(id) ??
      this.claimAndRun(id, known)
        .catch((error: unknown) => {
          if (!(error instanceof NotFound)) logFailure(this.instance.log, `run job ${id}`)(error);
          return undefined;
        })
        .finally(() => this.runs.delete(id));
    this.runs.set(id, run);
    return run;
  }

  /** Hands back the jobs that are under way. */
  async close(): Promise<void> {
    const closingPool = this.pool.close();
    for (const attempt of this.attempts.values()) if (!attempt.record.committed) attempt.stop();
    const deadline = setTimeout(() => this.attempts.forEach((attempt) => attempt.stop()), publishGraceMs);
    await Promise.all([closingPool, ...this.runs.values()]);
    clearTimeout(deadline);
  }

  private async claimAndRun(id: string, given?: KnownRecord): Promise<JobRecord | undefined> {
    const { id: self, records, folders, closing, log } = this.instance;
    const known = await given;
    // One that was stored as running must be handed back.
    if (closing.aborted && known?.value.job.state !== 'running') return undefined;
    const claim = (record: JobRecord): JobRecord =>
      record.job.state === 'queued' && (record.owner ?? self) === self ? started(record, self) : record;
    const claimed = await outlastOutage(() => records.update(id, claim, known), closing);
    if (hasEnded(claimed.value.job)) await folders.remove(claimed.value.uploadFolder);
    if (claimed.value.job.state !== 'running' || claimed.value.owner !== self) return claimed.value;

    records.emit('claimed', id);
    const attempt = new Attempt(this.instance, claimed);
    this.attempts.set(id, attempt);
    try {
      await attempt.finish(closing.aborted ? undefined : await this.execute(attempt));
    } finally {
      this.attempts.delete(id);
    }
    if (hasEnded(attempt.record.job) && !parentOf(id)) {
      await folders.remove(attempt.record.uploadFolder);
      conclude(this.instance, attempt.record.job).catch(logFailure(log, `clear up after job ${id}`));
    }
    return attempt.record;
  }

  /** Undefined if the attempt was stopped before it had an outcome of its own. */
  private async execute(attempt: Attempt): Promise<Outcome | undefined> {
    const { folders, log } = this.instance;
    const { job, input, files } = attempt.record;
    let folder: string | undefined;
    try {
      const coordinator = this.instance.coordinators[job.kind as JobKind] as Coordinator<JobKind> | undefined;
      if (coordinator)
        return {
          state: 'succeeded',
          result: await coordinate(this.instance, this.queue(), coordinator, attempt),
        };
      folder = await folders.create();
      const scratch = join(folder, 'scratch');
      await mkdir(scratch);
      const task = {
        jobId: job.id,
        kind: job.kind,
        actor: job.actor ?? SYSTEM_ACTOR,
        input,
        files,
        attempt: attempt.record.attempt,
        wasCommitted: attempt.record.committed,
        scratch,
        downloads: folder,
        staging: stagingOf(job.id),
        canRunParts: this.offerPart !== undefined && !parentOf(job.id),
      };
      return await this.runInProcess(task, attempt);
    } catch (error) {
      return attempt.stopped.aborted ? undefined : { state: 'failed', error: toJobError(error) };
    } finally {
      folders.remove(folder).catch(logFailure(log, 'remove a scratch folder'));
    }
  }

  /** A job that another has crowded out is handed back, and so runs again once there is more memory. */
  private runInProcess(task: Task, attempt: Attempt): Promise<Outcome | undefined> {
    const claim = {
      bytes: this.claims.get(task.jobId) ?? firstClaimBytes,
      isNested: this.attempts.has(parentOf(task.jobId)?.id ?? ''),
      signal: attempt.stopped,
      onWait: () => attempt.progress(0, 'Waiting for memory (TIPJAR_MEMORY)'),
    };
    return this.pool.use(claim, async (process, lease) => {
      const outcome = await process.run(task, this.hooksFor(attempt), attempt.stopped);
      if (outcome.state === 'succeeded') return outcome;
      if (attempt.stopped.aborted) return undefined;
      if (!lease.killed) return outcome;
      if (lease.killed.wasAlone)
        return { state: 'failed', error: { kind: 'too-large', message: memoryBudget.tooLarge('job') } };
      this.claims.set(task.jobId, 2 * Math.max(claim.bytes, lease.killed.bytes));
      return undefined;
    });
  }

  private hooksFor(attempt: Attempt): TaskHooks {
    return {
      progress: (progress, message) => attempt.progress(progress, message),
      commit: () => attempt.commit(),
      runParts: partsRunner(this.instance, attempt, {
        offer: (part) => this.offerPart?.(part),
        run: (id) => this.run(id),
      }),
    };
  }
}
