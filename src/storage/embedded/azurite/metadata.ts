import { Journal, type Migration, type Table } from '../journal/journal';
import type { BlobServer, Collection, Documents } from './internals';
import { rowCodecs } from './row-codecs';

type AnyDocument = Documents[keyof Documents];

/** Calls `listener` for each document that is inserted or updated, and with null for each that is deleted. */
export function watch<Document>(
  collection: Collection<Document>,
  listener: (id: number, document: Document | null) => void,
): void {
  for (const event of ['insert', 'update', 'delete'] as const) {
    collection.on(event, (changed) => {
      for (const document of Array.isArray(changed) ? changed : [changed])
        listener(document.$loki, event === 'delete' ? null : document);
    });
  }
}

/** Format 1 held the documents of Azurite 3.35 as they were, and its list of extents, which is now worked out. */
const fromFormat1: Migration = ([collection, id, document]) =>
  Object.entries(rowCodecs)
    .filter(([, codec]) => codec.collection === collection)
    .map(([table, codec]) => [table, id, document && codec.toRow(document as AnyDocument)]);

/** Azurite saves all its metadata every 5 s. The journal takes that over, and saves each change as it is made. */
export async function journalMetadata(server: BlobServer, accountName: string): Promise<void> {
  for (const store of [server.metadataStore, server.extentMetadataStore]) {
    store.db.autosaveDisable();
    store.db.saveDatabase = (done) => done();
    await store.init();
  }
  const { db } = server.metadataStore;
  const tables = Object.entries(rowCodecs).map(([name, codec]): [string, Table] => {
    const collection = db.getCollection(codec.collection);
    return [
      name,
      {
        entries: () => collection.data.map((document) => [document.$loki, codec.toRow(document)]),
        load: (rows) => collection.insert(rows.map((row) => ({ ...codec.toDocument(row), accountName }))),
        onChange: (listener) =>
          watch(collection, (id, document) => listener(id, document && codec.toRow(document))),
      },
    ];
  });
  new Journal('journal.jsonl', Object.fromEntries(tables), { 1: fromFormat1 }).open();
}

/** Removes what uploads cut short by a kill have left, which Azurite's own collector never does. */
export function removeBrokenUploads({ metadataStore: { db } }: BlobServer): void {
  db.getCollection('$BLOCKS_COLLECTION$').findAndRemove({});
  const blobs = db.getCollection('$BLOBS_COLLECTION$');
  // A removal rebuilds the indexes, even if it finds nothing.
  if (blobs.data.some(({ isCommitted }) => !isCommitted)) blobs.findAndRemove({ isCommitted: false });
}
