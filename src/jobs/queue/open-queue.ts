import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { InvalidInput } from '../../common/errors';
import { ProcessPool } from '../../common/processes/process-pool';
import type { Settings } from '../../common/settings';
import { EventLog } from '../../registry/events/event-log';
import type { BlobStore } from '../../storage/blob-store';
import type { StorageConnection } from '../../storage/connect-store';
import type { Coordinators } from './coordinator';
import type { Dispatcher } from './dispatcher';
import type { Instance } from './instance';
import type { Job } from './job';
import { ProcessHandle } from './process-handle';
import { JobQueue } from './job-queue';
import { JobRecords } from './job-records';
import { JobRunner } from './job-runner';
import { LocalDispatcher } from './local-dispatcher';
import { WorkFolders } from './work-folders';

export { JobQueue };

export interface QueueOptions {
  settings: Settings;
  store: BlobStore;
  connection: StorageConnection;
  /** The built file that calls `serveJobs`. */
  entry: string;
  coordinators?: Coordinators;
  log: Logger;
  role: 'server' | 'worker';
  /** Called once for each job that this instance accepted or ran, wherever it ended. */
  onFinish?: (job: Job) => void;
}

export async function openQueue(options: QueueOptions): Promise<JobQueue> {
  const { settings, store, connection, log } = options;
  const id = randomBytes(6).toString('hex');
  const closer = new AbortController();
  setMaxListeners(0, closer.signal);
  const instance: Instance = {
    id,
    alone: connection.embedded,
    settings,
    records: new JobRecords(store, connection.embedded),
    events: new EventLog({ store, settings }),
    folders: new WorkFolders(join(settings.dataDir, 'work', connection.embedded ? 'embedded' : 'shared'), id),
    coordinators: options.coordinators ?? {},
    log,
    closing: closer.signal,
  };
  const dispatcher = await openDispatcher(instance, options, () => queue);
  const queue: JobQueue = new JobQueue(instance, dispatcher, closer, options.onFinish);
  return queue;
}

async function openDispatcher(
  instance: Instance,
  options: QueueOptions,
  queue: () => JobQueue,
): Promise<Dispatcher> {
  const { settings, connection, entry, log, role } = options;
  const newPool = (): ProcessPool<ProcessHandle> =>
    new ProcessPool(() => new ProcessHandle(entry, { settings, connection }, log), {
      kind: 'job',
      prestart: true,
    });
  if (!settings.redisUrl) {
    if (role === 'worker') throw new InvalidInput('A worker takes its jobs from Redis. Set REDIS_URL.');
    return new LocalDispatcher(instance, new JobRunner(instance, queue, newPool()));
  }
  if (connection.embedded) {
    throw new InvalidInput(
      'REDIS_URL needs storage that workers can share. Set AZURE_STORAGE_CONNECTION_STRING or AZURE_STORAGE_ACCOUNT_URL.',
    );
  }
  // BullMQ is slow to load, and one machine never needs it.
  const { RedisDispatcher } = await import('./redis-dispatcher.js');
  const dispatcher = new RedisDispatcher(instance);
  if (role === 'worker')
    dispatcher.work(new JobRunner(instance, queue, newPool(), (part) => dispatcher.offer(part)));
  return dispatcher;
}
