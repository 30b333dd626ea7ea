import { once } from 'node:events';
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import type { RequestListener, Server } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { asDiskFull } from '../../common/errors';
import { DiskReserve } from './disk-reserve';
import { EXTENT_FOLDER, freeUnusedExtents, useOneExtentPerWrite, type ExtentStore } from './extents';
import { Journal, type Collection } from './journal';

// Azurite publishes no API. These are the parts of it used here, which is why its version is pinned.
interface MetadataStore {
  init(): Promise<void>;
  db: { collections: Collection[]; autosaveDisable(): void; saveDatabase(done: () => void): void };
}
interface BlobServer {
  httpServer: Server;
  metadataStore: MetadataStore;
  extentMetadataStore: MetadataStore;
  accountDataStore: { init(): Promise<void> };
  extentStore: ExtentStore;
  gcManager: { start(): Promise<void>; emitter: NodeJS.EventEmitter };
}
type Exported<Instance> = { default: new (...parameters: unknown[]) => Instance };

const DISK_FULL = 'InsufficientStorage';
/** Telemetry, which stays off, OAuth and a client's cookie jar. They would be most of Azurite's loading time. */
const UNUSED_MODULES = ['applicationinsights', 'jsonwebtoken', 'tough-cookie'];
const load = createRequire(require.resolve('azurite/dist/src/blob/BlobServer'));

/** Azurite parses dozens of templates for each request, to match one of three fixed paths against each. */
function rememberRoutes(): void {
  const routing = load('./generated/utils/utils') as {
    isURITemplateMatch: (path: string, template: string) => boolean;
  };
  const matches = routing.isURITemplateMatch;
  const known = new Map<string, boolean>();
  routing.isURITemplateMatch = (path, template) => {
    const key = `${path} ${template}`;
    return known.get(key) ?? known.set(key, matches(path, template)).get(key)!;
  };
}

function createServer(): BlobServer {
  for (const name of UNUSED_MODULES)
    load.cache[load.resolve(name)] = { exports: {}, loaded: true } as NodeJS.Module;
  rememberRoutes();
  const Configuration = (load('./BlobConfiguration') as Exported<object>).default;
  const Server = (load('./BlobServer') as Exported<BlobServer>).default;
  return new Server(
    Object.assign(new Configuration(), {
      persistencePathArray: [
        { locationId: 'Default', locationPath: resolve(EXTENT_FOLDER), maxConcurrency: 50 },
      ],
      keepAliveTimeout: 3600,
      enableAccessLog: false,
      skipApiVersionCheck: true,
    }),
  );
}

/** Azurite saves all its metadata every 5 s. The journal takes that over, and saves each change as it is made. */
async function journalMetadata(server: BlobServer): Promise<Map<string, Collection>> {
  const stores = [server.metadataStore, server.extentMetadataStore];
  for (const store of stores) {
    store.db.autosaveDisable();
    store.db.saveDatabase = (done) => done();
    await store.init();
  }
  const collections = new Map(stores.flatMap(({ db }) => db.collections).map((each) => [each.name, each]));
  findByName(collections.get('$BLOBS_COLLECTION$')!);
  new Journal('journal.jsonl', collections).open();
  return collections;
}

/**
 * LokiJS uses an index only for a query's first field, and Azurite puts the account first, which every blob shares.
 * Only the index of names is of any use, and the others take long to build.
 */
function findByName(blobs: Collection): void {
  blobs.binaryIndices = { name: blobs.binaryIndices.name };
  const findOne = blobs.findOne.bind(blobs);
  blobs.findOne = (query) => findOne('name' in query ? { name: query.name, ...query } : query);
}

/** What uploads cut short by a kill have left, which Azurite's own collector never removes. */
function sweepBrokenUploads(collections: Map<string, Collection>): void {
  collections.get('$BLOCKS_COLLECTION$')!.findAndRemove({});
  const blobs = collections.get('$BLOBS_COLLECTION$')!;
  // A removal rebuilds the indexes, even if it finds nothing.
  if (blobs.data.some(({ isCommitted }) => !isCommitted)) blobs.findAndRemove({ isCommitted: false });
  const known = new Set(collections.get('$EXTENTS_COLLECTION$')!.data.map((extent) => extent.id));
  for (const file of readdirSync(EXTENT_FOLDER)) if (!known.has(file)) rmSync(join(EXTENT_FOLDER, file));
}

/** Answers 507 for content that the disk has no room for, before Azurite sees the request. */
function refuseWhenFull(server: Server, reserve: DiskReserve): void {
  const [serve] = server.listeners('request') as RequestListener[];
  server.removeAllListeners('request').on('request', (request, response) => {
    if (reserve.hasRoomFor(request)) return serve(request, response);
    request.resume().on('end', () => response.writeHead(507, { 'x-ms-error-code': DISK_FULL }).end());
  });
}

/** The disk can also fill while a write is under way. */
function explainWriteError(error: unknown, reserve: DiskReserve): unknown {
  if (!asDiskFull(error)) return error;
  reserve.update();
  const StorageError = (load('./errors/StorageError') as Exported<Error>).default;
  return new StorageError(507, DISK_FULL, 'The disk is full.', '');
}

async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/**
 * Serves the working folder, and gives the port. After a restart, clients and their uploads are still under way,
 * so only the same port will do. The server is never closed: Azurite's collector, told to stop in the middle
 * of marking, goes on to delete the extents that it has not marked yet.
 */
export async function startAzurite(options: {
  accountName: string;
  key: string;
  port: number;
  restarted: boolean;
}): Promise<number> {
  process.env.AZURITE_ACCOUNTS = `${options.accountName}:${options.key}`;
  mkdirSync(EXTENT_FOLDER, { recursive: true });
  const reserve = new DiskReserve();
  reserve.update();
  const server = createServer();
  await server.accountDataStore.init();
  const collections = await journalMetadata(server);
  if (!options.restarted) sweepBrokenUploads(collections);
  await server.extentStore.init();
  useOneExtentPerWrite(server.extentStore, (error) => explainWriteError(error, reserve));
  freeUnusedExtents(server.extentStore, [
    collections.get('$BLOBS_COLLECTION$')!,
    collections.get('$BLOCKS_COLLECTION$')!,
  ]);
  refuseWhenFull(server.httpServer, reserve);
  await server.gcManager.start();
  server.gcManager.emitter.removeAllListeners('error').on('error', () => process.exit(1));
  return listen(server.httpServer, options.port).catch((error: unknown) => {
    if (options.restarted) throw error;
    return listen(server.httpServer, 0);
  });
}
