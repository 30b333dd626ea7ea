import { existsSync } from 'node:fs';
import { Corrupt } from '../../common/errors';
import { idPrefixAt } from '../../common/ids';
import type { Dispatcher } from './dispatcher';
import { Heartbeats } from './heartbeats';
import { conclude, logFailure, pause, type Instance } from './instance';
import { hasEnded } from './job';
import { ended, parentOf, queuedAgain, type JobRecord } from './job-record';
import { prefixes, type StoredRecord } from './job-records';

const sweepsPerLease = 4;
const maxDeaths = 3;
const hourMs = 3_600_000;
const dayMs = 24 * hourMs;

/** Every instance sweeps: it takes up the jobs of dead instances, and removes what ended jobs have left. */
export class Reconciler {
  private readonly heartbeats: Heartbeats;
  private expiredAt: number;
  /** Whether there may be an open job. Without one, a sweep lists nothing. */
  private due = true;
  /** Until when a mark with no record is taken for a job that is being submitted right now. */
  private expectingUntil = 0;
  private uploads = new Set<string | undefined>();

  constructor(
    private readonly instance: Instance,
    private readonly dispatcher: Dispatcher,
    private readonly afterSweep: (open: Set<string>) => Promise<void>,
  ) {
    // Expiry lists every job, and so waits a lease, until start-up is over.
    this.expiredAt = Date.now() - hourMs + 1000 * instance.settings.jobLeaseSeconds;
    this.heartbeats = new Heartbeats(instance);
    instance.records.on('created', () => (this.due = true));
  }

  async runUntilClosing(): Promise<void> {
    const { settings, closing, log } = this.instance;
    const beating = this.heartbeats.beatUntilClosing(() => this.dispatcher.ownsJobs);
    while (!closing.aborted) {
      await this.sweep().catch((error: unknown) => {
        this.due = true;
        this.heartbeats.forget();
        logFailure(log, 'sweep the jobs')(error);
      });
      await pause((1000 * settings.jobLeaseSeconds) / sweepsPerLease, closing);
    }
    await beating;
  }

  private async sweep(): Promise<void> {
    const { alone, folders, records, settings } = this.instance;
    const leaseMs = 1000 * settings.jobLeaseSeconds;
    const news = (await records.marker?.poll()) ?? 'unchanged';
    if (news === 'changed') this.expectingUntil = performance.now() + 4 * leaseMs;
    if (this.due || news !== 'unchanged') await this.tendOpenJobs();
    await folders.sweep(this.uploads, alone ? -Infinity : 20 * leaseMs);
    if (Date.now() - this.expiredAt > hourMs) await this.expire();
  }

  private async tendOpenJobs(): Promise<void> {
    this.due = false;
    const open = await this.readOpenJobs();
    this.due ||= open.length > 0;
    const records = open.map(({ value }) => value);
    const dead = await this.heartbeats.findDead(records);
    this.dispatcher.surveyed?.(records);
    // Oldest first.
    for (const stored of open.toReversed()) await this.tend(stored, dead);
    await this.afterSweep(new Set(records.map(({ job }) => job.id)));
    this.uploads = new Set(records.map(({ uploadFolder }) => uploadFolder));
  }

  private async readOpenJobs(): Promise<StoredRecord[]> {
    const { records, log } = this.instance;
    const open = new Map<string, StoredRecord>();
    // A job's name sorts just before those of its parts.
    for await (const { name, createdAt } of records.store.list(prefixes.open)) {
      const id = name.slice(prefixes.open.length);
      const stored = await records.readStored(id).catch((error: unknown) => {
        if (!(error instanceof Corrupt)) throw error;
        log.warn(error.message);
        return null;
      });
      if (stored === null) continue;
      if (isNeeded(id, stored?.value, createdAt, open)) {
        if (stored) open.set(id, stored);
        else this.due ||= performance.now() < this.expectingUntil;
      } else if (stored) await conclude(this.instance, stored.value.job);
      else await records.clearUp(id);
    }
    return [...open.values()];
  }

  private async tend(stored: StoredRecord, dead: Set<string>): Promise<void> {
    const { id: self, records, closing, log } = this.instance;
    const { job, owner, attempt } = stored.value;
    if (closing.aborted || hasEnded(job) || this.dispatcher.holds(job.id)) return;
    if (job.state === 'queued' && owner === this.dispatcher.owner) return this.dispatcher.offer(stored);
    if (owner !== undefined && owner !== self && !dead.has(owner)) return;
    const unchanged = (now: JobRecord): boolean =>
      now.owner === owner && now.attempt === attempt && now.job.state === job.state;
    const next = await records.update(job.id, (now) => (unchanged(now) ? this.recovered(now) : now), stored);
    if (next.value.job.state !== 'queued' || next.value.owner !== this.dispatcher.owner) return;
    log.info({ jobId: job.id }, `Took up a ${job.kind} job that a stopped process left unfinished`);
    this.dispatcher.offer(next);
  }

  private recovered(record: JobRecord): JobRecord {
    const deaths = record.deaths + (record.job.state === 'running' ? 1 : 0);
    const fail = (message: string): JobRecord => {
      const caution = record.committed ? ' It was saving its result, so look for that first.' : '';
      return ended(record, { state: 'failed', error: { kind: 'unavailable', message: message + caution } });
    };
    if (deaths >= maxDeaths) {
      return fail(
        `The process running this job died ${deaths} times. See that it has enough memory, and submit the job again.`,
      );
    }
    const reachable = (file: JobRecord['files'][number]): boolean =>
      file.sha256 !== undefined || (this.dispatcher.owner !== undefined && existsSync(file.path));
    if (!record.files.every(reachable)) {
      return fail("The server that held this job's upload stopped before the job ended. Upload it again.");
    }
    return { ...queuedAgain(record, this.dispatcher.owner), deaths };
  }

  /** Forgets old jobs, their idempotency keys, and the heartbeats of instances that were killed while idle. */
  private async expire(): Promise<void> {
    const { records, settings, closing } = this.instance;
    const { store } = records;
    const cutoff = Date.now() - settings.jobRetentionDays * dayMs;
    for (const prefix of [prefixes.keys, prefixes.heartbeats]) {
      for await (const { name, createdAt } of store.list(prefix))
        if (createdAt.getTime() < cutoff && !closing.aborted) await records.discard(name);
    }
    for await (const { name } of store.list(prefixes.records, {
      startAfter: prefixes.records + idPrefixAt(cutoff),
    })) {
      if (closing.aborted) return;
      if (!(await store.exists(prefixes.open + name.slice(prefixes.records.length))))
        await records.discard(name);
    }
    this.expiredAt = Date.now();
  }
}

function isNeeded(
  id: string,
  record: JobRecord | undefined,
  markedAt: Date,
  open: Map<string, StoredRecord>,
): boolean {
  const parent = parentOf(id);
  if (parent) {
    const whole = open.get(parent.id)?.value;
    // The job was read before this part was listed, so it may show an earlier attempt.
    return (
      whole !== undefined &&
      (whole.attempt < parent.attempt || (whole.attempt === parent.attempt && whole.job.state === 'running'))
    );
  }
  // A mark without a record is a submission that is still staging its files, or one that was cut short.
  return record ? !hasEnded(record.job) : Date.now() - markedAt.getTime() < dayMs;
}
