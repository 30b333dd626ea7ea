import { EventEmitter, once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRandom } from '../../src/ml/random';
import { readSettings } from '../../src/common/settings';
import { openStorage } from '../../src/storage/open-storage';
import { collect, eventually } from '../support/eventually';
import { HttpError, training, tripsCsv, type HttpApi } from '../support/http-api';
import { isLong, report, root, seed, serve } from './cluster';

const kills = Number(process.env.TIPJAR_KILLS ?? (isLong ? 200 : 4));
jest.setTimeout(600_000 + kills * 30_000);
const dataDir = join(root, 'data');
const random = createRandom(seed);
const environment = { TIPJAR_DATA_DIR: dataDir, TIPJAR_STORAGE_TIMEOUT_SECONDS: '60' };
const start = () => serve(environment);

/** All that the service has acknowledged, and the work that adds to it. */
class Ledger extends EventEmitter {
  readonly accepted = new Set<string>();
  readonly succeeded = new Map<string, unknown>();
  readonly versions: string[] = [];
  aliasMoves = 0;
  /** The last move acknowledged, and one that was sent after it. */
  private champion: (string | undefined)[] = [undefined];
  private readonly unfinished = new Map<string, string>();
  private datasets = 0;

  /** Runs until the service is killed. Any answer but a success fails the test. */
  async work(api: HttpApi): Promise<void> {
    const steps = [
      () => this.runJob(api, `/v1/datasets?recipe=taxi`, tripsCsv, () => `&name=trips-${this.datasets++}`),
      () => this.runJob(api, '/v1/trainings', training(), () => ''),
      () => this.moveAlias(api),
    ];
    const repeat = async (step: () => Promise<void>): Promise<void> => {
      for (;;) await step();
    };
    const untilKilled = (error: Error): void => {
      if (error instanceof HttpError || !/fetch failed|terminated/.test(error.message)) throw error;
    };
    await Promise.all(steps.map((step) => repeat(step).catch(untilKilled)));
  }

  async checkAlias(api: HttpApi): Promise<void> {
    const { version } = (await api.send('GET', '/v1/models/tip-amount/aliases/champion')).body;
    expect(this.champion).toContain(version);
    this.champion = [version];
  }

  /** Follows the job that the last kill interrupted, or else starts a new one. */
  private async runJob(
    api: HttpApi,
    path: string,
    body: object | string,
    query: () => string,
  ): Promise<void> {
    const id = this.unfinished.get(path) ?? (await api.call('POST', path + query(), body)).id;
    this.unfinished.set(path, id);
    this.accepted.add(id);
    await api.call('GET', `/v1/jobs/${id}/events`);
    const { state, result } = await api.call('GET', `/v1/jobs/${id}`);
    this.unfinished.delete(path);
    if (state === 'succeeded') this.succeeded.set(id, result);
    if (result?.version) this.versions.push(result.version);
    this.emit('job');
  }

  private async moveAlias(api: HttpApi): Promise<void> {
    const version = this.versions[this.aliasMoves % this.versions.length];
    this.champion.push(version);
    await api.promote(version);
    this.champion = [version];
    this.aliasMoves++;
    this.emit('alias');
    await sleep(100);
  }
}

/** One kill in three comes the instant that something is acknowledged; the rest anywhere in a job's length. */
async function randomMoment(ledger: Ledger): Promise<void> {
  const [kind, fraction] = [random(), random()];
  if (kind < 1 / 6) return void (await once(ledger, 'alias'));
  await once(ledger, 'job');
  if (kind < 1 / 3) return;
  const before = performance.now();
  await once(ledger, 'job');
  await sleep(1.5 * fraction * Math.min(2000, performance.now() - before));
}

/** After one more start and its sweep, storage holds what the manifests name, intact, and nothing else. */
async function checkStoredContent(datasets: number, versions: number): Promise<void> {
  const { service } = await start();
  // A large store is swept half a minute after the start.
  if (kills > 10) await sleep(90_000);
  await service.signalGroup('SIGTERM');
  const { store, close } = await openStorage(readSettings(environment));
  try {
    for await (const { name } of store.list('registry/datasets/')) {
      const { blob, digest } = JSON.parse((await store.read(name))!.body.toString());
      await store.downloadFile(blob, join(root, 'dataset'), digest);
    }
    expect(await collect(store.list('datasets/'))).toHaveLength(datasets);
    expect(await collect(store.listFolders('models/tip-amount/'))).toHaveLength(versions);
  } finally {
    await close();
  }
}

it(`loses and corrupts nothing in ${kills} kills of the whole process group`, async () => {
  const ledger = new Ledger();
  let { api, service } = await start();
  await api.ingest('trips');
  ledger.versions.push((await api.train()).version, (await api.train()).version);
  const expected = (await api.predict()).value;

  for (let kill = 0; kill < kills; kill++) {
    const working = ledger.work(api);
    await Promise.race([randomMoment(ledger), working.then(() => Promise.reject(new Error(service.output)))]);
    await service.signalGroup('SIGKILL');
    await working;
    ({ api, service } = await start());
    await ledger.checkAlias(api);
    if (kill % 10 === 9) report('kills so far', { kills: kill + 1 });
  }

  const jobs = [];
  for (const { id } of await api.all('/v1/jobs')) jobs.push(await api.ending(id));
  expect(jobs.map(({ id }) => id)).toEqual(expect.arrayContaining([...ledger.accepted]));
  const failed = jobs.filter(({ state }) => state !== 'succeeded');
  for (const { error } of failed) expect(error.detail).toMatch(/died 3 times/);
  for (const [id, result] of ledger.succeeded)
    expect(jobs.find((job) => job.id === id).result).toEqual(result);

  const datasets = (await api.all('/v1/datasets')).map(({ name }) => name);
  const versions = (await api.all('/v1/models/tip-amount/versions')).map(({ version }) => version);
  const results = jobs.flatMap(({ result }) => (result ? [result.version ?? result.name] : []));
  expect([...datasets, ...versions]).toEqual(expect.arrayContaining(results));
  // A job that was run again publishes once. One that was given up on may have published, and says so.
  const unsure = failed.filter(({ error }) => error.detail.includes('saving its result'));
  expect(datasets.length + versions.length).toBeLessThanOrEqual(results.length + unsure.length);
  for (const version of versions) expect((await api.predict(version)).value).toBe(expected);
  await eventually(async () => expect(await readdir(join(dataDir, 'work', 'embedded'))).toEqual([]));
  await service.signalGroup('SIGTERM');
  await checkStoredContent(datasets.length, versions.length);
  const counts = { datasets: datasets.length, versions: versions.length, aliasMoves: ledger.aliasMoves };
  report('kills', { kills, jobs: jobs.length, reportedFailed: failed.length, ...counts });
});
