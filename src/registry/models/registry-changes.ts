import { hash } from 'node:crypto';
import { BlobStore } from '../../storage/blob-store';
import { ChangeMarker } from '../../storage/change-marker';

/** Tells a replica which models to look at again, from one listing of them all. */
export class RegistryChanges {
  private readonly marker: ChangeMarker;
  /** By model: of the names and ETags of its versions and aliases. */
  private digests = new Map<string, string>();
  private isStale = false;
  private polling = false;

  constructor(private readonly store: BlobStore) {
    this.marker = new ChangeMarker(store, 'models');
  }

  /** The models whose versions or aliases have changed since the last call. None while storage does not answer. */
  async poll(): Promise<Set<string>> {
    if (this.polling) return new Set();
    this.polling = true;
    try {
      if ((await this.marker.poll()) !== 'unchanged') this.isStale = true;
      return this.isStale ? await this.compareListing() : new Set();
    } catch {
      return new Set();
    } finally {
      this.polling = false;
    }
  }

  private async compareListing(): Promise<Set<string>> {
    const [before, now] = [this.digests, new Map<string, string>()];
    for (const prefix of ['registry/aliases/', 'registry/versions/'])
      for await (const { name, etag } of this.store.list(prefix)) {
        const [model] = name.slice(prefix.length).split(/[./]/);
        now.set(model, hash('sha256', `${now.get(model)} ${name} ${etag}`));
      }
    [this.digests, this.isStale] = [now, false];
    return new Set([...before.keys(), ...now.keys()].filter((model) => before.get(model) !== now.get(model)));
  }
}
