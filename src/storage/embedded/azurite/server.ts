import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import type { IncomingMessage, RequestListener, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { resolve } from 'node:path';
import { asDiskFull } from '../../../common/errors';
import {
  EXTENT_FOLDER,
  EXTENT_LOCATION,
  freeUnusedExtents,
  restoreExtents,
  useOneExtentPerWrite,
} from './extents';
import { loadClass, type BlobServer } from './internals';
import { journalMetadata, removeBrokenUploads } from './metadata';

export interface AzuriteOptions {
  accountName: string;
  key: string;
  port: number;
  restarted: boolean;
  disk: { hasRoomFor(request: IncomingMessage): boolean; update(): void };
}

const DISK_FULL = 'InsufficientStorage';

/** Only Azurite's command line starts its telemetry, so a server that is made here sends none. */
async function createServer(): Promise<BlobServer> {
  const Configuration = await loadClass<object>('BlobConfiguration');
  const Server = await loadClass<BlobServer>('BlobServer');
  return new Server(
    Object.assign(new Configuration(), {
      persistencePathArray: [
        { locationId: EXTENT_LOCATION, locationPath: resolve(EXTENT_FOLDER), maxConcurrency: 50 },
      ],
      keepAliveTimeout: 3600,
      enableAccessLog: false,
      skipApiVersionCheck: true,
    }),
  );
}

/** Answers 507 for content that the disk has no room for, before Azurite sees the request. */
function refuseWhenFull(server: Server, disk: AzuriteOptions['disk']): void {
  const [serve] = server.listeners('request') as RequestListener[];
  server.removeAllListeners('request').on('request', (request, response) => {
    if (disk.hasRoomFor(request)) return serve(request, response);
    request.resume().on('end', () => response.writeHead(507, { 'x-ms-error-code': DISK_FULL }).end());
  });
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
export async function startAzurite({
  accountName,
  key,
  port,
  restarted,
  disk,
}: AzuriteOptions): Promise<number> {
  process.env.AZURITE_ACCOUNTS = `${accountName}:${key}`;
  mkdirSync(EXTENT_FOLDER, { recursive: true });
  disk.update();
  const server = await createServer();
  const StorageError = await loadClass<Error>('errors/StorageError');
  await server.accountDataStore.init();
  await journalMetadata(server, accountName);
  if (!restarted) removeBrokenUploads(server);
  restoreExtents(server);
  await server.extentStore.init();
  useOneExtentPerWrite(server, (error) => {
    if (!asDiskFull(error)) return error;
    disk.update();
    return new StorageError(507, DISK_FULL, 'The disk is full.', '');
  });
  freeUnusedExtents(server);
  refuseWhenFull(server.httpServer, disk);
  await server.gcManager.start();
  server.gcManager.emitter.removeAllListeners('error').on('error', () => process.exit(1));
  return listen(server.httpServer, port).catch((error: unknown) => {
    if (restarted) throw error;
    return listen(server.httpServer, 0);
  });
}
