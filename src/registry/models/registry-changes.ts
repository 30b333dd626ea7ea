import { createHash } from 'node:crypto';
import { BlobStore } from '../../storage/blob-store';
import { ChangeMarker } from '../../storage/change-marker';

/** Tells a replica when to look at its models again. What it costs does not depend on how many there are. */
export class RegistryChanges {
  private readonly marker: ChangeMarker;
  private digest?: string;
  private polling = false;

  constructor(private readonly store: BlobStore) {
    this.marker = new ChangeMarker(store, 'models');
  }

  /** Whether a version or an alias may have changed since the last call. False while storage does not answer. */
  async poll(): Promise<boolean> {
    if (this.polling) return false;
    this.polling = true;
    try {
      const news = await this.marker.poll();
      return news === 'recheck' ? await this.listingChanged() : news === 'changed';
    } catch {
      return false;
    } finally {
      this.polling = false;
    }
  }

  private async listingChanged(): Promise<boolean> {
    const listing = createHash('sha256');
    for (const prefix of ['registry/aliases/', 'registry/versions/'])
      for await (const { name, etag } of this.store.list(prefix)) listing.update(name + etag);
    const before = this.digest;
    this.digest = listing.digest('hex');
    return this.digest !== before;
  }
}
