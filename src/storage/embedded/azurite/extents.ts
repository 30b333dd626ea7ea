import { randomUUID } from 'node:crypto';
import { createWriteStream, readdirSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { BlobServer, Collection, Documents, Extent } from './internals';
import { watch } from './metadata';

export const EXTENT_FOLDER = 'extents';
export const EXTENT_LOCATION = 'Default';

/** Long enough for a download that has just found its blob to open the files. */
const GRACE_MS = 200;

/** A blob, a block or a range of pages. */
interface Holder {
  persistency?: Extent;
  committedBlocksInOrder?: Holder[];
  pageRangesInOrder?: Holder[];
}

const extentsOf = ({
  persistency,
  committedBlocksInOrder = [],
  pageRangesInOrder = [],
}: Holder): string[] => [
  ...(persistency ? [persistency.id] : []),
  ...[...committedBlocksInOrder, ...pageRangesInOrder].flatMap(extentsOf),
];

const holdersOf = ({ metadataStore: { db } }: BlobServer): Collection<Holder>[] => [
  db.getCollection('$BLOBS_COLLECTION$'),
  db.getCollection('$BLOCKS_COLLECTION$'),
];

/** Azurite reads only the extents on this list. Its collector spares those that were listed lately. */
const extentList = ({ extentMetadataStore: { db } }: BlobServer) => db.getCollection('$EXTENTS_COLLECTION$');

const listEntry = (id: string): Documents['$EXTENTS_COLLECTION$'] => ({
  id,
  locationId: EXTENT_LOCATION,
  path: id,
  LastModifyInMS: Date.now(),
});

/** Tells Azurite of the files that a blob or a block refers to. Any other was left by a kill, and is removed. */
export function restoreExtents(server: BlobServer): void {
  const used = new Set(holdersOf(server).flatMap(({ data }) => data.flatMap(extentsOf)));
  extentList(server).insert([...used].map(listEntry));
  for (const file of readdirSync(EXTENT_FOLDER)) if (!used.has(file)) rmSync(join(EXTENT_FOLDER, file));
}

/** Azurite packs many blobs into one file, so that deleting one frees nothing. This gives each write its own. */
export function useOneExtentPerWrite(server: BlobServer, explain: (error: unknown) => unknown): void {
  server.extentStore.appendExtent = async (data) => {
    const id = randomUUID();
    const path = join(EXTENT_FOLDER, id);
    const body = data instanceof Readable ? data : Readable.from(data);
    const file = createWriteStream(path, { flush: true, highWaterMark: 2 ** 20 });
    try {
      // Destroying the request would close the socket before a refusal could be sent.
      await pipeline(body.iterator({ destroyOnReturn: false }), file);
    } catch (error) {
      await rm(path, { force: true });
      body.resume();
      throw explain(error);
    }
    extentList(server).insert(listEntry(id));
    return { id, offset: 0, count: file.bytesWritten };
  };
}

/** Removes an extent as soon as no blob or block refers to it. Azurite's own collector waits ten minutes or more. */
export function freeUnusedExtents(server: BlobServer): void {
  const references = new Map<string, number>();
  const count = (id: string, change: number): void => {
    const total = (references.get(id) ?? 0) + change;
    if (total > 0) return void references.set(id, total);
    references.delete(id);
    setTimeout(() => {
      if (!references.has(id)) server.extentStore.deleteExtents([id]).catch(() => undefined);
    }, GRACE_MS);
  };
  for (const collection of holdersOf(server)) {
    const held = new Map<number, string[]>();
    const hold = (holderId: number, holder: Holder | null): void => {
      const ids = holder ? extentsOf(holder) : [];
      for (const id of ids) count(id, 1);
      for (const id of held.get(holderId) ?? []) count(id, -1);
      if (ids.length > 0) held.set(holderId, ids);
      else held.delete(holderId);
    };
    for (const holder of collection.data) hold(holder.$loki, holder);
    watch(collection, hold);
  }
}
