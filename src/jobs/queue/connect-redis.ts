import { isIP } from 'node:net';
import { Cluster, Redis } from 'ioredis';
import type { Logger } from 'pino';

export const RECONNECT_MS = 500;

function warnWhileAway(client: Redis | Cluster, log: Logger): void {
  let warned = false;
  client.on('ready', () => (warned = false));
  client.on('error', ({ code, name }: NodeJS.ErrnoException) => {
    if (!warned)
      log.warn(`Redis cannot be reached (${code ?? name}). Jobs wait until it can; check REDIS_URL.`);
    warned = true;
  });
}

function connectCluster({ options: { host, port, username, password, tls } }: Redis): Cluster {
  // A cluster names its nodes by address, while their certificate is for the name in the URL.
  const named = tls && { servername: isIP(host ?? '') ? undefined : host };
  return new Cluster([{ host, port }], {
    clusterRetryStrategy: () => RECONNECT_MS,
    redisOptions: { username, password, tls: named, maxRetriesPerRequest: null, disconnectTimeout: 100 },
  });
}

/** Waits for Redis, and gives a cluster client if it says that it is a cluster. Undefined if `closing` comes first. */
export async function connectRedis(
  url: string,
  log: Logger,
  closing: AbortSignal,
): Promise<Redis | Cluster | undefined> {
  const node = new Redis(url, {
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MS,
    disconnectTimeout: 100,
  });
  warnWhileAway(node, log);
  const giveUp = (): void => node.disconnect();
  closing.addEventListener('abort', giveUp);
  await new Promise((resolve) => node.once('ready', resolve).once('end', resolve));
  // A server that will not say is taken for a single one.
  const info = closing.aborted ? '' : await node.info('cluster').catch(() => '');
  closing.removeEventListener('abort', giveUp);
  if (closing.aborted) return undefined;
  if (!info.includes('cluster_enabled:1')) return node;
  node.disconnect();
  const cluster = connectCluster(node);
  warnWhileAway(cluster, log);
  return cluster;
}
