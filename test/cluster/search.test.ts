import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import type { BlobStore } from '../../src/storage/blob-store';
import { startAzurite, type TestAzurite } from '../support/azurite';
import { collect, eventually } from '../support/eventually';
import { training, type HttpApi } from '../support/http-api';
import { isLong, launch, report, serve } from './cluster';
import { TestRedis } from './redis';

const rounds = isLong ? 4 : 1;
const search = {
  params: { maxIter: 20 },
  search: { grid: { maxDepth: [2, 3, 4, 5], stepSize: [0.05, 0.1, 0.2] }, folds: 3 },
};
const redis = new TestRedis();
let azurite: TestAzurite;

beforeAll(async () => {
  [azurite] = await Promise.all([startAzurite(), redis.start()]);
});
afterAll(() => Promise.all([azurite.close(), redis.kill()]));

async function hasParts(store: BlobStore, id: string): Promise<boolean> {
  return (await collect(store.list(`jobs/parts/${id}`))).length > 0;
}

/** All that a search found, without its timings. */
function findings({ search, metrics }: { search: object; metrics: object }): unknown {
  return JSON.parse(JSON.stringify({ search, metrics }), (key, value) =>
    key === 'seconds' ? undefined : value,
  );
}

/** Scores a folder of three files, which workers share as three parts. */
async function scoreFolder(api: HttpApi, version: string): Promise<string> {
  const path = '/v1/models/tip-amount/scorings';
  const { result } = await api.call('POST', `${path}?version=${version}&wait=true`, { blobs: ['inbox'] });
  expect(result.rows.total).toBe(600);
  return api.call('GET', `${path}/${result.id}/download`);
}

it('ends a search once, as one process would, when a worker is killed and Redis is emptied', async () => {
  const { store, settings } = await azurite.open();
  const storage = {
    AZURE_STORAGE_CONNECTION_STRING: azurite.connectionString,
    TIPJAR_CONTAINER: settings.container,
    TIPJAR_STORAGE_TIMEOUT_SECONDS: '60',
  };
  const single = await serve(storage);
  await single.api.ingest('trips');
  const expected = await single.api.train(search);
  const { value } = await single.api.predict();
  for (const part of [1, 2, 3]) await store.create(`inbox/${part}.csv`, generatedTripsCsv(200, part));
  const scored = await scoreFolder(single.api, expected.version);
  await single.service.signalGroup('SIGTERM');

  const environment = { ...storage, REDIS_URL: redis.url, TIPJAR_JOB_LEASE_SECONDS: isLong ? '15' : '5' };
  const workers = [launch('worker', environment)];
  const { api } = await serve(environment);
  const attempts: number[] = [];
  for (let round = 0; round < rounds; round++) {
    // Alone at first, the oldest worker is the one that holds the search.
    const { id } = await api.call('POST', '/v1/trainings', training(search));
    await eventually(async () => expect(await hasParts(store, id)).toBe(true), 300);
    await workers.pop()!.signalGroup('SIGKILL');
    await redis.kill();
    const helper = launch('worker', environment);
    workers.push(launch('worker', environment));
    await redis.start();

    const { state, result } = await api.ending(id);
    expect(state).toBe('succeeded');
    expect(findings(result)).toEqual(findings(expected));
    expect((await api.predict(result.version)).value).toBe(value);
    attempts.push(JSON.parse((await store.read(`jobs/records/${id}`))!.body.toString()).attempt);
    expect(await scoreFolder(api, expected.version)).toBe(scored);
    await helper.signalGroup('SIGTERM');
  }
  expect(await api.all('/v1/models/tip-amount/versions')).toHaveLength(1 + rounds);
  expect(attempts).toContain(2);
  await eventually(async () => expect(await hasParts(store, '')).toBe(false));
  report('searches', { rounds, trials: expected.search.trials.length, attempts });
});
