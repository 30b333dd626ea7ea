// Azurite publishes no API. This file declares every part of it that tipjar uses, and only this folder may use them.
// Check each against Azurite's source before changing its pinned version.
import type { Server } from 'node:http';
import type { Readable } from 'node:stream';

/** Azurite keeps blobs' bytes in files that it calls extents. This is a range of one. */
export interface Extent {
  id: string;
  offset: number;
  count: number;
}

export interface Leased {
  leaseId?: string;
  leaseDurationSeconds?: number;
  leaseExpireTime?: string;
  leaseBreakTime?: string;
}

export interface BlockDocument {
  name: string;
  size: number;
  persistency: Extent;
}

/** What Azurite keeps in each of its collections. It accepts a time as a `Date` or as text. */
export interface Documents {
  $SERVICES_COLLECTION$: Record<string, unknown>;
  $CONTAINERS_COLLECTION$: Leased & {
    name: string;
    properties: Record<string, unknown>;
    metadata?: Record<string, string>;
    containerAcl?: object[];
  };
  $BLOBS_COLLECTION$: Leased & {
    containerName: string;
    name: string;
    snapshot: string;
    isCommitted: boolean;
    properties: Record<string, unknown>;
    metadata?: Record<string, string>;
    blobTags?: { blobTagSet: { key: string; value: string }[] };
    persistency?: Extent;
    committedBlocksInOrder?: BlockDocument[];
    pageRangesInOrder?: { start: number; end: number; persistency: Extent }[];
  };
  $BLOCKS_COLLECTION$: BlockDocument & { containerName: string; blobName: string; isCommitted: boolean };
  $EXTENTS_COLLECTION$: { id: string; locationId: string; path: string; LastModifyInMS: number };
}

/** A collection of LokiJS, Azurite's database. */
export interface Collection<Document> {
  data: (Document & { $loki: number })[];
  insert(documents: Document | Document[]): void;
  findAndRemove(query: Partial<Document>): void;
  on(
    event: 'insert' | 'update' | 'delete',
    listener: (documents: (Document & { $loki: number }) | (Document & { $loki: number })[]) => void,
  ): void;
}

export interface MetadataStore {
  init(): Promise<void>;
  db: {
    getCollection<Name extends keyof Documents>(name: Name): Collection<Documents[Name]>;
    autosaveDisable(): void;
    saveDatabase(done: () => void): void;
  };
}

export interface BlobServer {
  httpServer: Server;
  metadataStore: MetadataStore;
  extentMetadataStore: MetadataStore;
  accountDataStore: { init(): Promise<void> };
  extentStore: {
    init(): Promise<void>;
    appendExtent(data: Readable | Buffer): Promise<Extent>;
    deleteExtents(ids: string[]): Promise<number>;
  };
  gcManager: { start(): Promise<void>; emitter: NodeJS.EventEmitter };
}

/** The default export of one of Azurite's modules. */
export async function loadClass<Instance>(path: string): Promise<new (...parameters: unknown[]) => Instance> {
  const module = (await import(`azurite/dist/src/blob/${path}.js`)) as {
    default: { default: new (...parameters: unknown[]) => Instance };
  };
  return module.default.default;
}
