import type { TokenCredential } from '@azure/identity';
import { BlobServiceClient, newPipeline } from '@azure/storage-blob';
import { InvalidInput, type TipjarError } from '../common/errors';
import { BlobStore } from './blob-store';
import { CredentialWithDeadline } from './credential';
import { orUndefinedOn, OutageGuard } from './outage-guard';
import { retryPolicy } from './retry-policy';

/** Plain JSON, so that it can be handed to a child process. It holds secrets: never log it. */
export type StorageConnection = { container: string; embedded: boolean } & (
  { connectionString: string } | { accountUrl: string }
);

export interface StoreOptions {
  timeoutSeconds: number;
  /** Attempts at a request whose connection is refused or dropped. */
  tries: number;
  onError?: (error: TipjarError) => void;
  /** For an account's URL with no signature. By default Azure's default chain. */
  credential?: TokenCredential;
}

/** Nobody is waiting on a job's every call, so it rides out a restart of storage. */
const patient: StoreOptions = { timeoutSeconds: 60, tries: 12 };

/** It ends before the guard's deadline for a small call, so that the caller learns what storage said. */
const BACK_OFF_TIMEOUTS = 2.5;
const MAX_BACK_OFF_MS = 60_000;

export function connectStore(connection: StorageConnection, options = patient): BlobStore {
  if (connection.embedded) keepLoopbackOffProxy();
  const { timeoutSeconds, tries, onError, credential = new CredentialWithDeadline() } = options;
  const account = accountOf(connection, credential);
  const connect = (backOffMs: number): BlobServiceClient => {
    const pipeline = newPipeline(account.credential, {
      retryOptions: { maxTries: 1 },
      proxyOptions: proxyOf(connection),
    });
    pipeline.factories.push(retryPolicy({ tries, backOffMs }));
    return new BlobServiceClient(account.url, pipeline);
  };
  // The probe only asks whether storage answers at all, so it does not wait for a busy one.
  const absent = connect(0).getContainerClient(connection.container).getBlobClient('ping');
  const guard = new OutageGuard(
    (abortSignal) => absent.getProperties({ abortSignal }).catch(orUndefinedOn('BlobNotFound')),
    timeoutSeconds,
    onError,
  );
  const service = connect(Math.min(MAX_BACK_OFF_MS, 1000 * BACK_OFF_TIMEOUTS * timeoutSeconds));
  return new BlobStore(service, connection.container, guard);
}

/** The SDK reads this part of a connection string only for a pipeline of its own making. */
function proxyOf(connection: StorageConnection): { host: string; port: number } | undefined {
  const uri =
    'connectionString' in connection &&
    /DevelopmentStorageProxyUri=([^;]+)/.exec(connection.connectionString)?.[1];
  if (!uri) return undefined;
  const { protocol, hostname, port } = new URL(uri);
  return { host: `${protocol}//${hostname}`, port: Number(port || 80) };
}

function accountOf(
  connection: StorageConnection,
  credential: TokenCredential,
): Pick<BlobServiceClient, 'url' | 'credential'> {
  if ('accountUrl' in connection) {
    const signed = new URL(connection.accountUrl).searchParams.has('sig');
    return new BlobServiceClient(connection.accountUrl, signed ? undefined : credential);
  }
  try {
    return BlobServiceClient.fromConnectionString(connection.connectionString);
  } catch {
    throw new InvalidInput(
      'AZURE_STORAGE_CONNECTION_STRING is not a connection string. Copy it whole from the account\'s "Access keys".',
    );
  }
}

/** The SDK sends even 127.0.0.1 through `HTTP_PROXY`, and takes exceptions only from the environment. */
function keepLoopbackOffProxy(): void {
  const hosts = (process.env.NO_PROXY ?? process.env.no_proxy)?.split(',') ?? [];
  process.env.NO_PROXY = [...new Set([...hosts, '127.0.0.1'])].join(',');
}
