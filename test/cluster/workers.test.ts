import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Job } from '../../src/jobs/queue/job';
import type { JobQueue } from '../../src/jobs/queue/open-queue';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { collect, eventually } from '../support/eventually';
import { isRunning } from '../support/processes';
import { ending, forkQueue, openTestQueue, processOf, upload, type Place } from '../support/test-queue';
import { TestRedis } from './redis';

type Squares = { square: number }[];

const redis = new TestRedis();
const workers: ChildProcess[] = [];
const finished: Job[] = [];
let azurite: TestAzurite;
let place: Place;
let server: JobQueue;

async function addWorker(): Promise<void> {
  const settings = { ...place.settings, dataDir: join(azurite.folder, randomUUID()) };
  workers.push((await forkQueue({ ...place, settings }, 'worker')).child);
}
const namesUnder = async (prefix: string) =>
  (await collect(place.store.list(prefix))).map(({ name }) => name);
const read = async (name: string) => JSON.parse((await place.store.read(name))!.body.toString());
const squares = (parts: object[]) => server.submit({ kind: 'squares', input: { parts } });

beforeAll(async () => {
  [azurite] = await Promise.all([startAzurite(), redis.start()]);
  place = await azurite.open({ REDIS_URL: redis.url, TIPJAR_JOB_LEASE_SECONDS: '3' });
  server = await openTestQueue(place, { onFinish: (job) => finished.push(job) });
  await addWorker();
});
afterEach(() =>
  eventually(async () => {
    expect((await namesUnder('jobs/')).filter((name) => !/records|heartbeats/.test(name))).toEqual([]);
  }),
);
afterAll(async () => {
  for (const worker of workers) worker.kill('SIGKILL');
  await server.close();
  await Promise.all([azurite.close(), redis.kill()]);
});

it("carries an upload to a worker's machine", async () => {
  const { id } = await server.submit({ kind: 'echo', input: {}, ...(await upload(server, 'a,b')) });
  expect((await ending(server, id)).result).toMatchObject({ files: [['trips.csv', 'a,b']] });
});

it("spreads with only one worker, and fails a job with its part's error", async () => {
  const { result } = await ending(server, (await squares([{ value: 1 }, { value: 2 }, { value: 3 }])).id);
  expect((result as Squares).map(({ square }) => square)).toEqual([1, 4, 9]);
  const { error } = await ending(server, (await squares([{ value: 1 }, { value: -2 }])).id);
  expect(error).toEqual({ kind: 'unprocessable', message: '-2 is negative.' });
});

it("cancels a job on its worker's machine", async () => {
  const { id } = await server.submit({ kind: 'spin', input: {} });
  const pid = await processOf(server, id);
  await server.cancel(id);
  await eventually(() => expect(isRunning(pid)).toBe(false));
});

it('accepts a job while Redis is down, and runs it when Redis is back', async () => {
  await redis.kill();
  const { id } = await server.submit({ kind: 'echo', input: { value: 'late' } });
  expect(server.counts()).toEqual({ queued: 1, running: 0 });
  await redis.start();
  expect((await ending(server, id)).result).toMatchObject({ value: 'late', attempt: 1 });
});

it.each(['the job', 'a part'])(
  'ends a job once when the worker with %s dies and Redis is emptied',
  async (victim) => {
    await addWorker();
    const gate = join(azurite.folder, randomUUID());
    const { id } = await squares([1, 2, 3, 4].map((value) => ({ value, gate })));
    const running = await eventually(async () => {
      const parts = await Promise.all((await namesUnder('jobs/parts/')).map(read));
      const owners = parts.filter(({ job }) => job.state === 'running').map(({ owner }) => owner);
      expect(new Set(owners).size).toBe(2);
      return processOf(server, id);
    });
    const holder = workers.findIndex(({ pid }) => pid === running);
    workers.splice(victim === 'the job' ? holder : 1 - holder, 1)[0].kill('SIGKILL');
    await redis.kill();
    await redis.start();
    await writeFile(gate, '');
    expect(((await ending(server, id)).result as Squares).map(({ square }) => square)).toEqual([1, 4, 9, 16]);
    expect((await read(`jobs/records/${id}`)).attempt).toBe(victim === 'the job' ? 2 : 1);
    expect(finished.filter((job) => job.id === id)).toHaveLength(1);
  },
);

it('lets a worker end by itself on SIGTERM, even while Redis is down', async () => {
  await redis.kill();
  workers[0].kill('SIGTERM');
  expect(await once(workers[0], 'exit')).toEqual([0, null]);
});
