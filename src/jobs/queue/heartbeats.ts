import { logFailure, pause, type Instance } from './instance';
import { hasEnded } from './job';
import type { JobRecord } from './job-record';
import { prefixes } from './job-records';

const beatsPerLease = 5;
/** An append blob takes 50,000 blocks, and Azurite slows down long before that. */
const beatsPerBlob = 2000;

/**
 * Tells which owners of jobs are alive. Each appends to a blob of its own, since Azure keeps a copy of an overwritten
 * blob under versioning or soft delete, and none for an append. An owner is dead if it holds one job for a whole lease
 * while its ETag stands still: between jobs it owes no beat. Only the observer's clock is used, so machines need not
 * agree on the time.
 */
export class Heartbeats {
  /** By job, attempt and owner. */
  private sightings = new Map<string, { owner: string; etag?: string; since: number }>();
  private lookedAt = 0;

  constructor(private readonly instance: Instance) {}

  /** Nobody asks after an instance that owns no job, so it beats only while `ownsJobs`. */
  async beatUntilClosing(ownsJobs: () => boolean): Promise<void> {
    const { id, alone, records, settings, closing, log } = this.instance;
    if (alone) return;
    const name = prefixes.heartbeats + id;
    let beats = 0;
    while (!closing.aborted) {
      if (ownsJobs()) {
        const restart = beats++ % beatsPerBlob === 0;
        await records.store.appendByte(name, { restart }).catch(logFailure(log, 'write a heartbeat'));
      }
      await pause((1000 * settings.jobLeaseSeconds) / beatsPerLease, closing);
    }
    if (beats > 0) await records.store.delete(name).catch(logFailure(log, 'remove a heartbeat'));
  }

  /** Takes one look at the heartbeats of the owners of `jobs`, and gives those that are dead. */
  async findDead(jobs: JobRecord[]): Promise<Set<string>> {
    const { id: self, alone, records, settings } = this.instance;
    const claims = jobs.flatMap(({ job, attempt, owner }) =>
      owner === undefined || owner === self || hasEnded(job)
        ? []
        : { key: `${job.id}/${attempt}/${owner}`, owner },
    );
    const owners = [...new Set(claims.map(({ owner }) => owner))];
    if (alone) return new Set(owners);
    const asked = performance.now();
    const etags = await Promise.all(owners.map((id) => records.store.etagOf(prefixes.heartbeats + id)));
    const now = performance.now();
    const leaseMs = 1000 * settings.jobLeaseSeconds;
    // While we could not look, storage may have been down for the others too.
    if (now - this.lookedAt > leaseMs) this.forget();
    this.lookedAt = now;
    this.sightings = new Map(
      claims.map(({ key, owner }) => {
        const before = this.sightings.get(key);
        const etag = etags[owners.indexOf(owner)];
        return [key, before && before.etag === etag ? before : { owner, etag, since: now }];
      }),
    );
    const silent = [...this.sightings.values()].filter(({ since }) => asked - since > leaseMs);
    const dead = new Set(silent.map(({ owner }) => owner));
    for (const id of dead) await records.discard(prefixes.heartbeats + id);
    return dead;
  }

  /** Gives everyone a fresh lease. */
  forget(): void {
    this.sightings.clear();
  }
}
