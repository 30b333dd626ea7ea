import { randomUUID } from 'node:crypto';
import { createWriteStream, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Collection } from './journal';

export const EXTENT_FOLDER = 'extents';

/** Azurite keeps blobs' bytes in files that it calls extents. This is the part of its store that is used here. */
export interface ExtentStore {
  init(): Promise<void>;
  appendExtent(data: Readable | Buffer): Promise<{ id: string; offset: number; count: number }>;
  readExtent(extent?: object, contextId?: string): Promise<Readable>;
  deleteExtents(ids: string[]): Promise<number>;
  getMetadataStore(): { updateExtent(extent: object): Promise<void> };
}

interface Holder {
  $loki?: number;
  persistency?: { id: string };
  committedBlocksInOrder?: Holder[];
}

/** Long enough for a download that has just found its blob to open the files. */
const GRACE_MS = 200;

/** Most blobs are this small, and streams would cost more than their bytes. */
const MAX_SMALL_BYTES = 2 ** 16;

async function writeLarge(path: string, data: Readable): Promise<number> {
  const file = createWriteStream(path, { flush: true, highWaterMark: 2 ** 20 });
  // Destroying the request would close the socket before a refusal could be sent.
  await pipeline(data.iterator({ destroyOnReturn: false }), file);
  return file.bytesWritten;
}

function writeSmall(path: string, body: Buffer): number {
  writeFileSync(path, body, { flush: true });
  return body.length;
}

const isSmall = (data: Readable): boolean =>
  data instanceof IncomingMessage && Number(data.headers['content-length']) <= MAX_SMALL_BYTES;

function isUncheckedBlock(data: Readable): boolean {
  if (!(data instanceof IncomingMessage)) return false;
  const { url = '', headers } = data;
  const isBlock = new URLSearchParams(url.split('?')[1]).get('comp') === 'block';
  return isBlock && !headers['content-md5'] && !headers['x-ms-blob-content-md5'];
}

/**
 * Azurite packs many blobs into one file, so that deleting one frees nothing. This gives each write its own.
 *
 * Azurite then reads what it wrote for a checksum. It gets a small body from memory, and nothing of a block whose
 * checksum it would drop because the client has sent none.
 */
export function useOneExtentPerWrite(store: ExtentStore, explain: (error: unknown) => unknown): void {
  const firstReads = new WeakMap<object, Buffer[]>();
  store.appendExtent = async (data) => {
    const id = randomUUID();
    const path = join(EXTENT_FOLDER, id);
    const extent = { id, offset: 0, count: 0 };
    try {
      const body = data instanceof Readable && isSmall(data) ? Buffer.concat(await data.toArray()) : data;
      extent.count = body instanceof Readable ? await writeLarge(path, body) : writeSmall(path, body);
      if (!(body instanceof Readable)) firstReads.set(extent, [body]);
      else if (isUncheckedBlock(body)) firstReads.set(extent, []);
    } catch (error) {
      await rm(path, { force: true });
      if (data instanceof Readable) data.resume();
      throw explain(error);
    }
    const now = Date.now();
    // Azurite's collector spares recent extents, and looks for their time under the second name.
    const times = { lastModifiedInMS: now, LastModifyInMS: now };
    await store
      .getMetadataStore()
      .updateExtent({ id, locationId: 'Default', path: id, size: extent.count, ...times });
    return extent;
  };
  const read = store.readExtent.bind(store);
  store.readExtent = (extent, contextId) => {
    const chunks = extent && firstReads.get(extent);
    if (!chunks) return read(extent, contextId);
    firstReads.delete(extent);
    return Promise.resolve(Readable.from(chunks));
  };
}

const extentsOf = ({ persistency, committedBlocksInOrder = [] }: Holder): string[] => [
  ...(persistency ? [persistency.id] : []),
  ...committedBlocksInOrder.flatMap(extentsOf),
];

/** Removes an extent as soon as no blob or block refers to it. Azurite's own collector waits ten minutes or more. */
export function freeUnusedExtents(store: ExtentStore, holders: Collection[]): void {
  const references = new Map<string, number>();
  const count = (id: string, change: number): void => {
    const total = (references.get(id) ?? 0) + change;
    if (total > 0) return void references.set(id, total);
    references.delete(id);
    setTimeout(() => {
      if (!references.has(id)) store.deleteExtents([id]).catch(() => undefined);
    }, GRACE_MS);
  };
  for (const collection of holders) {
    const held = new Map<number | undefined, string[]>();
    const hold = ({ $loki: row }: Holder, ids: string[]): void => {
      for (const id of ids) count(id, 1);
      for (const id of held.get(row) ?? []) count(id, -1);
      if (ids.length > 0) held.set(row, ids);
      else held.delete(row);
    };
    for (const row of collection.data) hold(row, extentsOf(row));
    for (const event of ['insert', 'update', 'delete'] as const) {
      collection.on(event, (rows) => {
        for (const row of [rows].flat()) hold(row, event === 'delete' ? [] : extentsOf(row));
      });
    }
  }
}
