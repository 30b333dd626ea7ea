import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Busy, Conflict, NotFound, Unprocessable } from '../../src/common/errors';
import type { Job } from '../../src/jobs/queue/job';
import type { JobQueue, QueueOptions } from '../../src/jobs/queue/open-queue';
import { startAzurite, startFaultProxy, type TestAzurite } from '../support/azurite';
import { collect, eventually } from '../support/eventually';
import { isRunning } from '../support/processes';
import { ending, forkQueue, openTestQueue, processOf, upload, type Place } from '../support/test-queue';

let azurite: TestAzurite;
const opened: JobQueue[] = [];

async function open(place: Place, options?: Partial<QueueOptions>): Promise<JobQueue> {
  opened.push(await openTestQueue(place, options));
  return opened.at(-1)!;
}
const closeAll = () => Promise.all(opened.splice(0).map((queue) => queue.close()));
const newGate = () => join(azurite.folder, randomUUID());
const run = async (queue: JobQueue, kind: string, input = {}) =>
  ending(queue, (await queue.submit({ kind, input })).id);
/** As with the embedded storage, where any other owner is known to be dead. */
const alone = (place: Place): Place => ({ ...place, connection: { ...place.connection, embedded: true } });

beforeAll(async () => {
  azurite = await startAzurite();
});
afterAll(() => azurite.close());

describe('one server', () => {
  let place: Place;
  let queue: JobQueue;
  const finished: Job[] = [];

  beforeAll(async () => {
    place = await azurite.open({ TIPJAR_MAX_QUEUED_JOBS: '2', TIPJAR_MAX_JOB_MEMORY: '500MiB' });
    queue = await open(place, { onFinish: (job) => finished.push(job) });
  });
  afterAll(closeAll);

  it('runs a job on its upload, reports progress, and leaves only the record', async () => {
    const gate = newGate();
    const { id } = await queue.submit({
      kind: 'echo',
      input: { value: 1, gate },
      ...(await upload(queue, 'a,b')),
    });
    await processOf(queue, id);
    expect(await queue.get(id)).toMatchObject({ state: 'running', progress: 0.5 });
    await writeFile(gate, '');
    const result = { value: 1, files: [['trips.csv', 'a,b']], scratchFiles: [], attempt: 1 };
    expect(await ending(queue, id)).toMatchObject({ state: 'succeeded', progress: 1, result });
    expect(finished.map((job) => job.id)).toEqual([id]);
    await eventually(async () => {
      expect(await readdir(join(place.settings.dataDir, 'work', 'shared'))).toEqual([]);
      const names = (await collect(place.store.list('jobs/'))).map(({ name }) => name);
      expect(names.filter((name) => !name.includes('heartbeats'))).toEqual([`jobs/records/${id}`]);
    });
  });

  it("passes on a handler's own error, and keeps the process for the next job", async () => {
    const [before, refused, after] = [
      await run(queue, 'echo'),
      await run(queue, 'refuse'),
      await run(queue, 'echo'),
    ];
    const errors = [{ field: 'fare', message: 'is empty' }];
    expect(refused.error).toEqual({ kind: 'unprocessable', message: 'No rows.', errors });
    expect(after.result).toEqual(before.result);
    const first = await queue.list({ limit: 2 });
    expect(first.items.map(({ id }) => id)).toEqual([after.id, refused.id]);
    expect((await queue.list({ limit: 2, cursor: first.next! })).items[0].id).toBe(before.id);
    expect((await queue.list({ limit: 50 })).next).toBeNull();
  });

  it('gives one job for one idempotency key', async () => {
    const submit = async (fingerprint: string) => {
      const files = await upload(queue, 'x');
      const job = await queue.submit({
        kind: 'echo',
        input: {},
        idempotency: { key: 'k', fingerprint },
        ...files,
      });
      return { id: job.id, folder: files.uploadFolder };
    };
    const both = await Promise.all([submit('same'), submit('same')]);
    expect((await ending(queue, both[0].id)).state).toBe('succeeded');
    expect([both[1].id, (await submit('same')).id]).toEqual([both[0].id, both[0].id]);
    await expect(submit('other')).rejects.toThrow(Unprocessable);
    await eventually(() => expect(both.filter(({ folder }) => existsSync(folder))).toEqual([]));
  });

  it('refuses to cancel a job that is saving its result, has ended or is unknown', async () => {
    const gate = newGate();
    const { id } = await queue.submit({ kind: 'echo', input: { gate, commitFirst: true } });
    await processOf(queue, id);
    await expect(queue.cancel(id)).rejects.toThrow(/saving its result/);
    await writeFile(gate, '');
    await ending(queue, id);
    await expect(queue.cancel(id)).rejects.toThrow(Conflict);
    await expect(queue.cancel('0'.repeat(24))).rejects.toThrow(NotFound);
    await expect(queue.get('../keys')).rejects.toThrow(NotFound);
  });

  it('refuses jobs past the limit, and cancels queued and busy ones', async () => {
    const busy = await queue.submit({ kind: 'spin', input: {} });
    const pid = await processOf(queue, busy.id);
    const [waiting, refused] = [await upload(queue, 'x'), await upload(queue, 'y')];
    const cancelled = await queue.submit({ kind: 'echo', input: {}, ...waiting });
    const last = await queue.submit({ kind: 'echo', input: {} });
    expect(queue.counts()).toEqual({ queued: 2, running: 1 });
    await expect(queue.submit({ kind: 'echo', input: {}, ...refused })).rejects.toThrow(Busy);
    for (const { id } of [cancelled, busy]) expect((await queue.cancel(id)).state).toBe('cancelled');
    expect((await ending(queue, last.id)).state).toBe('succeeded');
    expect([isRunning(pid), existsSync(waiting.uploadFolder), existsSync(refused.uploadFolder)]).toEqual([
      false,
      false,
      false,
    ]);
  });

  it('starts only one of several jobs that come at once, and shows the others as waiting', async () => {
    const gate = newGate();
    const submit = () => queue.submit({ kind: 'echo', input: { gate } });
    const ids = (await Promise.all([submit(), submit()])).map(({ id }) => id);
    const states = await Promise.all(ids.map(async (id) => (await queue.get(id)).state));
    expect([states, queue.counts()]).toEqual([['running', 'queued'], { queued: 1, running: 1 }]);
    await writeFile(gate, '');
    for (const id of ids) expect(await ending(queue, id)).toMatchObject({ result: { attempt: 1 } });
  });

  it.each([
    ['throw', 'internal', /failed unexpectedly: a slip/],
    ['exit', 'internal', /crashed \(exit code 7\)/],
    ['hoard', 'too-large', /more than 500 MiB.*TIPJAR_MAX_JOB_MEMORY/],
  ])('fails a job that does "%s", and says why', async (kind, errorKind, message) => {
    expect((await run(queue, kind)).error).toEqual({
      kind: errorKind,
      message: expect.stringMatching(message),
    });
  });
});

describe('faults', () => {
  afterEach(closeAll);

  it('stops a job that blocks its process past the time limit', async () => {
    const queue = await open(await azurite.open({ TIPJAR_MAX_JOB_SECONDS: '1' }));
    expect((await run(queue, 'spin')).error?.message).toMatch(/limit of 1 s.*TIPJAR_MAX_JOB_SECONDS/);
  });

  it('finishes a job once storage is back', async () => {
    const proxy = await startFaultProxy(azurite.connectionString);
    const queue = await open(await azurite.open({ AZURE_STORAGE_CONNECTION_STRING: proxy.connectionString }));
    const gate = newGate();
    const { id } = await queue.submit({ kind: 'echo', input: { gate } });
    await processOf(queue, id);
    const outage = proxy.inject('refuse', { match: /^PUT .*jobs\/records/, times: 7 });
    await writeFile(gate, '');
    expect(await ending(queue, id)).toMatchObject({ state: 'succeeded', result: { attempt: 1 } });
    expect(outage.hits).toBe(7);
    await closeAll();
    await proxy.close();
  });

  it('hands back a job that was being stored when its server began to close', async () => {
    const place = await azurite.open();
    const queue = await open(place);
    const submitted = queue.submit({ kind: 'echo', input: { gate: newGate() } });
    await queue.close();
    expect(await queue.get((await submitted).id)).toMatchObject({ state: 'queued' });
  });

  it("runs a killed server's job again on the next start, with its upload", async () => {
    const place = alone(await azurite.open());
    const gate = newGate();
    const { child, id } = await forkQueue(place, 'server', { kind: 'echo', input: { gate }, upload: 'a,b' });
    const record = async () => JSON.parse((await place.store.read(`jobs/records/${id}`))!.body.toString());
    await eventually(async () => expect((await record()).job.state).toBe('running'));
    child.kill('SIGKILL');
    await writeFile(gate, '');
    const queue = await open(place);
    expect((await ending(queue, id)).result).toMatchObject({ attempt: 2, files: [['trips.csv', 'a,b']] });
    await eventually(async () =>
      expect(await readdir(join(place.settings.dataDir, 'work', 'embedded'))).toEqual([]),
    );
  });

  it("fails a dead replica's job whose upload went with it, and leaves no busy process", async () => {
    const place = await azurite.open({ TIPJAR_JOB_LEASE_SECONDS: '2' });
    const dataDir = newGate();
    const elsewhere = { ...place, settings: { ...place.settings, dataDir } };
    const { child, id } = await forkQueue(elsewhere, 'server', { kind: 'spin', input: {}, upload: 'a,b' });
    const queue = await open(place);
    const pid = await processOf(queue, id);
    child.kill('SIGKILL');
    await rm(dataDir, { recursive: true });
    expect((await ending(queue, id)).error?.message).toMatch(/Upload it again/);
    await eventually(() => expect(isRunning(pid)).toBe(false));
  });

  it('lets another replica cancel a job, and take over the next when the first closes', async () => {
    const place = await azurite.open({ TIPJAR_JOB_LEASE_SECONDS: '6' });
    const [first, second] = [await open(place), await open(place)];
    const gate = newGate();
    const busy = await first.submit({ kind: 'spin', input: {} });
    const next = await first.submit({ kind: 'echo', input: { gate } });
    await processOf(first, busy.id);
    await second.cancel(busy.id);
    await processOf(first, next.id);
    await first.close();
    await writeFile(gate, '');
    expect((await ending(second, next.id)).result).toMatchObject({ attempt: 2 });
  });

  it('takes up a stored job of format 1, and gives up on one that keeps killing its server', async () => {
    const place = alone(await azurite.open({ TIPJAR_JOB_RETENTION_DAYS: '100000' }));
    const stored = JSON.parse(await readFile(join(__dirname, '../fixtures/job-record-v1.json'), 'utf8'));
    const deadly = { ...stored, deaths: 2, job: { ...stored.job, id: stored.job.id.replace(/1$/, '2') } };
    for (const record of [stored, deadly]) {
      await place.store.create(`jobs/records/${record.job.id}`, JSON.stringify(record));
      await place.store.create(`jobs/open/${record.job.id}`, '');
    }
    const queue = await open(place);
    expect((await ending(queue, stored.job.id)).result).toMatchObject({ value: 'stored', attempt: 2 });
    expect((await ending(queue, deadly.job.id)).error?.message).toMatch(/died 3 times/);
  });
});
