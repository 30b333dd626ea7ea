import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import pino from 'pino';
import type { Job } from '../../src/jobs/queue/job';
import { openQueue, type JobQueue, type QueueOptions } from '../../src/jobs/queue/open-queue';
import type { Settings } from '../../src/common/settings';
import type { Storage } from '../../src/storage/open-storage';
import { collect } from './eventually';

export type Place = Storage & { settings: Settings };

const entry = join(__dirname, 'test-jobs.mjs');

export function openTestQueue(place: Place, options: Partial<QueueOptions> = {}): Promise<JobQueue> {
  return openQueue({ ...place, entry, log: pino({ level: 'silent' }), role: 'server', ...options });
}

/** A queue in a process of its own, which can be killed. It submits `job`, and the promise gives that job's id. */
export async function forkQueue(
  { settings, connection }: Place,
  role: QueueOptions['role'],
  job?: { kind: string; input: unknown; upload?: string },
): Promise<{ child: ChildProcess; id: string }> {
  const child = fork(join(__dirname, 'test-queue-process.mjs'), { execArgv: [] });
  child.send({ settings, connection, entry, role, job });
  const [id] = await once(child, 'message');
  return { child, id };
}

export async function upload(queue: JobQueue, text: string) {
  const uploadFolder = await queue.newUploadFolder();
  const path = join(uploadFolder, '0');
  await writeFile(path, text);
  return { uploadFolder, files: [{ path, name: 'trips.csv' }] };
}

export async function ending(queue: JobQueue, id: string): Promise<Job> {
  return (await collect(queue.watch(id))).at(-1)!;
}

/** Waits for a test job to name its process in its progress. */
export async function processOf(queue: JobQueue, id: string): Promise<number> {
  for await (const { message } of queue.watch(id)) if (message) return Number(message.split(' ').at(-1));
  throw new Error(`Job ${id} ended without naming its process.`);
}
