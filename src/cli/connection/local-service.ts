import { randomBytes } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { TipjarError, Unavailable } from '../../common/errors';
import { readSettings } from '../../common/settings';
import { withResources } from '../with-resources';
import { Service } from './service';

/**
 * Runs the service in this process for the length of one command, so that a command behaves the same with and without
 * `--url`. It listens on a free loopback port, under a key that no other process knows.
 */
export async function withLocalService(
  dataDir: string | undefined,
  stop: AbortSignal,
  run: (service: Service) => Promise<void>,
): Promise<void> {
  const { env } = process;
  const key = randomBytes(24).toString('hex');
  const folder = dataDir ?? env.TIPJAR_DATA_DIR;
  const settings = readSettings({
    TIPJAR_LOG_LEVEL: 'error',
    ...env,
    TIPJAR_DATA_DIR: folder,
    TIPJAR_API_KEYS: `command-line=write:${key}`,
  });
  const publicAddress = {
    url: `http://127.0.0.1:${settings.port}`,
    needsKey: Boolean(env.TIPJAR_API_KEYS?.trim() || settings.oidc),
    dataDir: folder || '.tipjar',
  };
  // Nest loads while storage starts.
  const loading = new Promise((resolve) => setTimeout(resolve, 50)).then(() => import('../../api/app.js'));
  let isOpen = false;
  await withResources(settings, 'server', async (resources) => {
    isOpen = true;
    const app = await (await loading).createApp(resources);
    const server = app.getHttpServer();
    try {
      await app.listen(0, '127.0.0.1');
      const { port } = server.address() as AddressInfo;
      await run(new Service(`http://127.0.0.1:${port}`, key, stop, publicAddress));
    } finally {
      server.closeAllConnections();
      await app.close();
    }
  }).catch((error: unknown) => {
    if (isOpen || !(error instanceof TipjarError) || error.kind !== 'conflict') throw error;
    throw new Unavailable(`${error.message} If it is a service, give its address with --url.`);
  });
}
