import { hash } from 'node:crypto';
import { z } from 'zod';
import { undefinedIfCorrupt } from '../../common/errors';
import { idPrefixAt } from '../../common/ids';
import type { BlobStore } from '../../storage/blob-store';
import { ChangeMarker } from '../../storage/change-marker';
import { readDocument, type StoredDocument } from '../../storage/documents';
import { eventSchema, type CloudEvent } from './event';

const OUTBOX = 'registry/outbox/';

const deliverySchema = z.object({
  formatVersion: z.literal(1),
  event: eventSchema,
  attempts: z.int(),
  dueAt: z.iso.datetime(),
});
export type Delivery = StoredDocument<z.infer<typeof deliverySchema>> & { name: string };

/** An address can hold a secret, so only its digest is stored. */
const folderOf = (url: string): string => `${OUTBOX}${hash('sha256', url).slice(0, 16)}/`;

/** The events that each receiver has yet to accept. */
export class Outbox {
  readonly marker: ChangeMarker;

  constructor(private readonly store: BlobStore) {
    this.marker = new ChangeMarker(store, 'webhooks');
  }

  async add(event: CloudEvent, urls: string[]): Promise<void> {
    const body = JSON.stringify({ formatVersion: 1, event, attempts: 0, dueAt: new Date(0).toISOString() });
    await Promise.all(urls.map((url) => this.store.create(`${folderOf(url)}${event.id}.json`, body)));
    await this.marker.touch();
  }

  /** The names of a receiver's deliveries, oldest first. */
  async pending(url: string): Promise<string[]> {
    const names = [];
    for await (const { name } of this.store.list(folderOf(url))) names.push(name);
    return names.reverse();
  }

  /** A damaged delivery is passed over, until it expires. */
  async read(name: string): Promise<Delivery | undefined> {
    const found = await readDocument(this.store, name, deliverySchema).catch(undefinedIfCorrupt);
    return found && { ...found, name };
  }

  /** Counts an attempt before it is made, and says when the next is due. False if another replica was first. */
  async claim({ name, value, etag }: Delivery, dueAt: number): Promise<boolean> {
    const next = { ...value, attempts: value.attempts + 1, dueAt: new Date(dueAt).toISOString() };
    return (await this.store.replace(name, JSON.stringify(next), etag)) !== undefined;
  }

  async remove({ name }: Delivery): Promise<void> {
    await this.store.delete(name);
  }

  /** Gives up the deliveries from before `cutoff`, also those to an address that is no longer set. Gives their number. */
  async expire(cutoff: Date): Promise<number> {
    let count = 0;
    const oldest = idPrefixAt(cutoff.getTime());
    for await (const { name } of this.store.list(OUTBOX))
      if (name.split('/').at(-1)! > oldest && (await this.store.delete(name))) count++;
    return count;
  }
}
