import { logFailure, pause, type Instance } from './instance';
import { prefixes } from './job-records';

const beatsPerLease = 5;

/**
 * Tells which instances are alive. Each rewrites a blob of its own; one whose ETag stands still for a whole
 * lease is dead. Only the observer's clock is used, so machines need not agree on the time.
 */
export class Heartbeats {
  private sightings = new Map<string, { etag?: string; since: number }>();
  private lookedAt = 0;

  constructor(private readonly instance: Instance) {}

  async beatUntilClosing(): Promise<void> {
    const { id, alone, records, settings, closing, log } = this.instance;
    if (alone) return;
    const name = prefixes.heartbeats + id;
    let etag: string | undefined;
    while (!closing.aborted) {
      try {
        etag = await records.store.write(name, '', etag, 'text/plain');
        etag ??= (await records.store.read(name))?.etag;
      } catch (error) {
        logFailure(log, 'write a heartbeat')(error);
      }
      await pause((1000 * settings.jobLeaseSeconds) / beatsPerLease, closing);
    }
    await records.store.delete(name).catch(logFailure(log, 'remove a heartbeat'));
  }

  /** Takes one look at the heartbeats, and gives those of `owners` that are dead. */
  async findDead(owners: string[]): Promise<Set<string>> {
    const { alone, records, settings } = this.instance;
    if (alone) return new Set(owners);
    const etags = new Map<string, string>();
    const asked = performance.now();
    for await (const { name, etag } of records.store.list(prefixes.heartbeats)) {
      etags.set(name.slice(prefixes.heartbeats.length), etag);
    }
    const now = performance.now();
    const leaseMs = 1000 * settings.jobLeaseSeconds;
    // While we could not look, storage may have been down for the others too.
    if (now - this.lookedAt > leaseMs) this.forget();
    this.lookedAt = now;
    this.sightings = new Map(
      [...owners, ...etags.keys()].map((id) => {
        const [before, etag] = [this.sightings.get(id), etags.get(id)];
        return [id, before && before.etag === etag ? before : { etag, since: now }];
      }),
    );
    const dead = [...this.sightings].filter(([, { since }]) => asked - since > leaseMs).map(([id]) => id);
    for (const id of dead) if (etags.has(id)) await records.store.delete(prefixes.heartbeats + id);
    return new Set(dead);
  }

  /** Gives everyone a fresh lease. */
  forget(): void {
    this.sightings.clear();
  }
}
