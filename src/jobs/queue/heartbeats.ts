import { logFailure, pause, type Instance } from './instance';
import { prefixes } from './job-records';

const beatsPerLease = 5;
/** An append blob takes 50,000 blocks, and Azurite slows down long before that. */
const beatsPerBlob = 2000;

/**
 * Tells which owners of jobs are alive. Each appends to a blob of its own, since Azure keeps a copy of an overwritten
 * blob under versioning or soft delete, and none for an append. An owner whose ETag stands still for a whole lease is
 * dead. Only the observer's clock is used, so machines need not agree on the time.
 */
export class Heartbeats {
  private sightings = new Map<string, { etag?: string; since: number }>();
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

  /** Takes one look at the heartbeats of `owners`, and gives those that are dead. */
  async findDead(owners: string[]): Promise<Set<string>> {
    const { id: self, alone, records, settings } = this.instance;
    const others = [...new Set(owners)].filter((id) => id !== self);
    if (alone) return new Set(others);
    const asked = performance.now();
    const etags = await Promise.all(others.map((id) => records.store.etagOf(prefixes.heartbeats + id)));
    const now = performance.now();
    const leaseMs = 1000 * settings.jobLeaseSeconds;
    // While we could not look, storage may have been down for the others too.
    if (now - this.lookedAt > leaseMs) this.forget();
    this.lookedAt = now;
    this.sightings = new Map(
      others.map((id, i) => {
        const before = this.sightings.get(id);
        return [id, before && before.etag === etags[i] ? before : { etag: etags[i], since: now }];
      }),
    );
    const dead = [...this.sightings].filter(([, { since }]) => asked - since > leaseMs).map(([id]) => id);
    for (const id of dead) await records.discard(prefixes.heartbeats + id);
    return new Set(dead);
  }

  /** Gives everyone a fresh lease. */
  forget(): void {
    this.sightings.clear();
  }
}
