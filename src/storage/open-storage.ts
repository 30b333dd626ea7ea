import { join } from 'node:path';
import type { TipjarError } from '../common/errors';
import type { Settings } from '../common/settings';
import type { BlobStore } from './blob-store';
import type { StorageConnection } from './connect-store';
import { EmbeddedAzurite } from './embedded/embedded-azurite';

export interface Storage {
  store: BlobStore;
  embedded: boolean;
  connection: StorageConnection;
  /** The permissions that the credential lacks. */
  warnings: string[];
  close(): Promise<void>;
}

/** Connects to the configured account, or starts the embedded one, and creates the container. */
export async function openStorage(
  settings: Settings,
  { onError }: { onError?: (error: TipjarError) => void } = {},
): Promise<Storage> {
  const { connectionString, accountUrl, container } = settings;
  const account = connectionString ? { connectionString } : accountUrl ? { accountUrl } : undefined;
  const azurite = new EmbeddedAzurite(join(settings.dataDir, 'blobs'), settings.limits.memoryBytes);
  const close = (): Promise<void> => azurite.stop();
  try {
    // Azurite starts while the SDK loads.
    const [address, { connectStore }, { findMissingPermissions }] = await Promise.all([
      account ?? azurite.start().then((connectionString) => ({ connectionString })),
      import('./connect-store.js'),
      import('./permissions.js'),
    ]);
    const connection = { ...address, container, embedded: !account };
    // Storage may be starting beside us, and a first token takes seconds to get.
    await connectStore(connection, { timeoutSeconds: 30, tries: 7 }).ensureContainer();
    const timeoutSeconds = settings.storageTimeoutSeconds;
    // The embedded store is a child process, which is restarted if it dies. When it is slow, the machine is busy.
    const patience = connection.embedded
      ? { timeoutSeconds: Math.max(60, timeoutSeconds), tries: 8 }
      : { timeoutSeconds, tries: 3 };
    const store = connectStore(connection, { ...patience, onError });
    const warnings = connection.embedded ? [] : await findMissingPermissions(connectStore(connection));
    return { store, embedded: connection.embedded, connection, warnings, close };
  } catch (error) {
    await close();
    throw error;
  }
}
