import { randomUUID } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSettings, type Settings } from '../../src/common/settings';
import { EmbeddedAzurite } from '../../src/storage/embedded/embedded-azurite';
import { openStorage, type Storage } from '../../src/storage/open-storage';

export { startFaultProxy, type FaultProxy } from './fault-proxy';

export interface TestAzurite {
  connectionString: string;
  /** A temporary folder, removed by `close`. */
  folder: string;
  process: EmbeddedAzurite;
  /** A store in a container of its own, unless `environment` names one. */
  open(environment?: Record<string, string>): Promise<Storage & { settings: Settings }>;
  close(): Promise<void>;
}

/** A real Azurite, for use as `AZURE_STORAGE_CONNECTION_STRING` or through `open`. */
export async function startAzurite(): Promise<TestAzurite> {
  const folder = await mkdtemp(join(tmpdir(), 'tipjar-azurite-'));
  const azurite = new EmbeddedAzurite(join(folder, 'blobs'));
  const connectionString = await azurite.start();
  return {
    connectionString,
    folder,
    process: azurite,
    async open(environment = {}) {
      const settings = readSettings({
        AZURE_STORAGE_CONNECTION_STRING: connectionString,
        TIPJAR_CONTAINER: randomUUID(),
        TIPJAR_DATA_DIR: join(folder, randomUUID()),
        TIPJAR_STORAGE_TIMEOUT_SECONDS: '60',
        ...environment,
      });
      return { ...(await openStorage(settings)), settings };
    },
    async close() {
      await azurite.stop();
      await rm(folder, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
