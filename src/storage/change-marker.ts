import type { BlobStore } from './blob-store';

/** A writer can die between its change and the marker, and the first release wrote no marker. */
const RECHECK_MS = 5 * 60_000;
const RETRY_MS = 2000;

/**
 * An empty blob whose ETag changes whenever something of its subject does. Azure charges twelve times as much for a
 * listing as for a read, so those who follow the subject read this, and list only when it has changed.
 */
export class ChangeMarker {
  private readonly name: string;
  private seen?: { etag?: string; at: number };

  constructor(
    private readonly store: BlobStore,
    subject: 'models' | 'jobs' | 'webhooks' | 'automations',
  ) {
    this.name = `changes/${subject}`;
  }

  /** It never throws, since the change has been made. It tries again in the background, until followers recheck anyway. */
  async touch(until = performance.now() + RECHECK_MS): Promise<void> {
    await this.store.overwrite(this.name, '').catch(() => {
      if (performance.now() < until) setTimeout(() => void this.touch(until), RETRY_MS).unref();
    });
  }

  /** `changed` once after each touch; `recheck` now and then without one. */
  async poll(): Promise<'changed' | 'recheck' | 'unchanged'> {
    const etag = await this.store.etagOf(this.name);
    const { seen } = this;
    const changed = !seen || seen.etag !== etag;
    if (!changed && performance.now() - seen.at < RECHECK_MS) return 'unchanged';
    this.seen = { etag, at: performance.now() };
    return changed ? 'changed' : 'recheck';
  }
}
