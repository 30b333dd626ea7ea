import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer, type AddressInfo } from 'node:net';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { requireSafeListener } from '../api/access/origins';
import { InvalidInput, messageOf } from '../common/errors';
import type { Settings } from '../common/settings';
import type { JobQueue } from '../jobs/queue/job-queue';
import { findDataFiles } from './data-files';
import { stopped, stopSignal } from './stop-signal';
import { withResources } from './with-resources';

const DRAIN_MS = 20_000;
/** For those who wait on a job. Docker kills after 10 s, and the job must be handed back before that. */
const WATCH_GRACE_MS = 3000;

function explainListenError(error: unknown, { host, port }: Settings): InvalidInput {
  const taken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
  return new InvalidInput(
    taken
      ? `Port ${port} is taken. Stop what is using it, or choose another with --port.`
      : `Cannot listen on ${host}:${port}: ${messageOf(error)}. Check --host and --port.`,
  );
}

/** Finds out before anything is started or trained. */
async function requireFreePort(settings: Settings): Promise<void> {
  const probe = createServer().listen(settings.port, settings.host);
  await once(probe, 'listening').catch((error: unknown) =>
    Promise.reject(explainListenError(error, settings)),
  );
  await once(probe.close(), 'close');
}

/** Lets the requests in flight finish, for a while. */
async function drain(app: NestFastifyApplication, queue: JobQueue): Promise<void> {
  const server = app.getHttpServer();
  // A keep-alive connection that falls idle after the close began would otherwise hold it up.
  const idle = setInterval(() => server.closeIdleConnections(), 100);
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  const grace = setTimeout(() => queue.endWatches(), WATCH_GRACE_MS);
  await app.close();
  clearTimeout(grace);
  clearInterval(idle);
  clearTimeout(deadline);
}

export async function serve(settings: Settings, data: string[]): Promise<void> {
  requireSafeListener(settings);
  const files = await findDataFiles(data);
  await requireFreePort(settings);
  const stop = stopSignal();
  // Nest loads while storage starts, and the rest while the first job's process does.
  setTimeout(() => void createRequire(__filename)('@nestjs/core'), 50);
  await withResources(settings, 'server', async (resources, embedded) => {
    const [{ createApp }, { trainFirstModels }, { welcome }, { startSweeping }, { startBackgroundWork }] =
      await Promise.all([
        import('../api/app.js'),
        import('./first-models.js'),
        import('./welcome.js'),
        import('./sweeper.js'),
        import('./background.js'),
      ]);
    const app = await createApp(resources);
    try {
      await app.init();
      await startSweeping(app, embedded, stop);
      await trainFirstModels(app, { files, sample: embedded && settings.sample, stop });
      await app
        .listen(settings.port, settings.host)
        .catch((error: unknown) => Promise.reject(explainListenError(error, settings)));
      startBackgroundWork(app, stop);
      console.log(welcome(app, app.getHttpServer().address() as AddressInfo));
      await stopped(stop);
    } catch (error) {
      if (!stop.aborted) throw error;
    } finally {
      await drain(app, resources.queue);
    }
  });
}
