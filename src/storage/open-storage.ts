import { join } from 'node:path';
import type { TipjarError } from '../common/errors';
import type { Settings } from '../common/settings';
import type { BlobStore } from './blob-store';
import { connectStore, type StorageConnection } from './connect-store';
import { EmbeddedAzurite } from './embedded/embedded-azurite';

export { connectStore, type StorageConnection };

export interface Storage {
  store: BlobStore;
  embedded: boolean;
  connection: StorageConnection;
  close(): Promise<void>;
}

/** Connects to the configured account, or starts the embedded one, and creates the container. */
export async function openStorage(
  settings: Settings,
  { onError }: { onError?: (error: TipjarError) => void } = {},
): Promise<Storage> {
  const { connectionString, accountUrl, container } = settings;
  const account = connectionString ? { connectionString } : accountUrl ? { accountUrl } : undefined;
  const azurite = new EmbeddedAzurite(join(settings.dataDir, 'blobs'));
  const close = (): Promise<void> => azurite.stop();
  try {
    const connection = account
      ? { ...account, container, embedded: false }
      : { connectionString: await azurite.start(), container, embedded: true };
    // Storage may be starting beside us, and a first token takes seconds to get.
    await connectStore(connection, { timeoutSeconds: 30, tries: 7 }).ensureContainer();
    const store = connectStore(connection, {
      timeoutSeconds: settings.storageTimeoutSeconds,
      tries: 3,
      onError,
    });
    return { store, embedded: connection.embedded, connection, close };
  } catch (error) {
    await close();
    throw error;
  }
}
