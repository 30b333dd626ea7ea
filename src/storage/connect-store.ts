import { BlobServiceClient, type StoragePipelineOptions } from '@azure/storage-blob';
import { InvalidInput, type TipjarError } from '../common/errors';
import { BlobStore } from './blob-store';
import { orUndefinedOn, OutageGuard } from './outage-guard';

/** Plain JSON, so that it can be handed to a child process. It holds secrets: never log it. */
export type StorageConnection = { container: string; embedded: boolean } & (
  { connectionString: string } | { accountUrl: string }
);

export interface StoreOptions {
  timeoutSeconds: number;
  tries: number;
  onError?: (error: TipjarError) => void;
}

/** Nobody is waiting on a job's every call, so it rides out a restart of storage. */
const patient: StoreOptions = { timeoutSeconds: 60, tries: 12 };

export function connectStore(connection: StorageConnection, options = patient): BlobStore {
  if (connection.embedded) keepLoopbackOffProxy();
  const service = connectService(connection, {
    retryOptions: { maxTries: options.tries, retryDelayInMs: 100, maxRetryDelayInMs: 4000 },
  });
  const absent = service.getContainerClient(connection.container).getBlobClient('ping');
  const guard = new OutageGuard(
    (abortSignal) => absent.getProperties({ abortSignal }).catch(orUndefinedOn('BlobNotFound')),
    options.timeoutSeconds,
    options.onError,
  );
  return new BlobStore(service, connection.container, guard);
}

function connectService(connection: StorageConnection, options: StoragePipelineOptions): BlobServiceClient {
  if ('accountUrl' in connection) {
    const signed = new URL(connection.accountUrl).searchParams.has('sig');
    return new BlobServiceClient(connection.accountUrl, signed ? undefined : defaultCredential(), options);
  }
  try {
    return BlobServiceClient.fromConnectionString(connection.connectionString, options);
  } catch {
    throw new InvalidInput(
      'AZURE_STORAGE_CONNECTION_STRING is not a connection string. Copy it whole from the account\'s "Access keys".',
    );
  }
}

/** `@azure/identity` is slow to load, so only those who use it load it. */
function defaultCredential() {
  const credential = import('@azure/identity').then((identity) => new identity.DefaultAzureCredential());
  return { getToken: async (scopes: string | string[]) => (await credential).getToken(scopes) };
}

/** The SDK sends even 127.0.0.1 through `HTTP_PROXY`, and takes exceptions only from the environment. */
function keepLoopbackOffProxy(): void {
  const hosts = (process.env.NO_PROXY ?? process.env.no_proxy)?.split(',') ?? [];
  process.env.NO_PROXY = [...new Set([...hosts, '127.0.0.1'])].join(',');
}
