import { LeaderboardService } from '../../src/api/evaluations/leaderboard.service';
import { CallerLeft } from '../../src/common/semaphore';
import { DatasetStore } from '../../src/registry/datasets/dataset-store';
import type { Target } from '../../src/registry/models/alias-book';
import { Registry } from '../../src/registry/models/registry';
import { ScoringStore } from '../../src/registry/scorings/scoring-store';
import { planTraining } from '../../src/jobs/training/training-plan';
import { withDefaults } from '../../src/jobs/training/training-request';
import { train as runTraining } from '../../src/jobs/training/training.job';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';
import { eventually, startService, type Service } from '../support/service';

let azurite: TestAzurite;
let proxy: FaultProxy;
let storage: Awaited<ReturnType<TestAzurite['open']>>;
let service: Service;
const start = (env = {}) =>
  startService({
    env: { AZURE_STORAGE_CONNECTION_STRING: proxy.connectionString, TIPJAR_CONTAINER: 'faults', ...env },
  });

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
  storage = await azurite.open({ TIPJAR_CONTAINER: 'faults' });
  service = await start();
  await service.upload(
    'd',
    ['x,y', ...Array.from({ length: 100 }, (_, i) => `${i % 10},${2 * (i % 10)}`)].join('\n'),
    { recipe: 'table' },
  );
});
afterEach(() => proxy.heal());
afterAll(async () => {
  await service.stop();
  await proxy.close();
  await azurite.close();
});

const train = async (model: string) =>
  (await service.train({ model, dataset: 'd', target: 'y', algorithm: 'linear-regression' })).version;
const predict = (model: string, on = service) =>
  on.http.post(`/v1/models/${model}/predict`).send({ rows: [{ x: 1 }] });
const answering = async (model: string, on = service) => (await predict(model, on).expect(200)).body.version;
const listed = async (model: string) =>
  (await service.http.get(`/v1/models/${model}/versions`)).body.items.map(({ version }) => version);

/** As another replica would, behind this one's back. */
async function moveChampion(model: string, version: string, rollout?: Target['rollout']) {
  const alias = {
    alias: 'champion',
    target: { version, rollout },
    previous: [],
    revision: Date.now(),
    updatedAt: new Date().toISOString(),
  };
  await new Registry(storage).changeAliases(model, (book) => ({ ...book, aliases: [alias] }));
}

async function overwrite(name: string, change: (body: Buffer) => Buffer) {
  const { body, etag } = await storage.store.read(name);
  await storage.store.replace(name, change(body), etag);
  return {
    name,
    restore: async () => storage.store.replace(name, body, (await storage.store.read(name)).etag),
  };
}
const damage = (model: string, version: string, change: (body: Buffer) => Buffer) =>
  overwrite(`models/${model}/${version}/model.json`, change);
const shorten = (body: Buffer) => body.subarray(0, -1);
const changeDigit = (body: Buffer) => Buffer.from(body.toString().replace(/("coefficient":)\d/, '$17'));

it('predicts with no call to storage', async () => {
  const version = await train('hot');
  await answering('hot');
  proxy.inject('hang');
  for (let i = 0; i < 20; i++) expect(await answering('hot')).toBe(version);
});

it('keeps answering from the old version while the new one downloads slowly', async () => {
  const [old, next] = [await train('slow'), await train('slow')];
  await moveChampion('slow', old);
  expect(await answering('slow')).toBe(old);
  const download = proxy.inject({ delayMs: 1500 }, { match: new RegExp(`${next}/model.json`) });
  await moveChampion('slow', next);
  const whileDownloading = [];
  for (let version = old; version === old;) {
    version = await answering('slow');
    if (download.hits > 0) whileDownloading.push(version);
  }
  expect([whileDownloading[0], whileDownloading.at(-1)]).toEqual([old, next]);
});

it('stays with the old version when the new one is corrupt, and says why', async () => {
  const [old, next] = [await train('stay'), await train('stay')];
  await moveChampion('stay', old);
  await answering('stay');
  const { name } = await damage('stay', next, changeDigit);
  await service.http.put('/v1/models/stay/aliases/champion').send({ version: next }).expect(503);
  await moveChampion('stay', next);
  await eventually(async () => {
    expect((await service.http.get('/v1/models/stay')).body).toMatchObject({
      version: next,
      ready: true,
      serving: old,
      cause: expect.stringContaining(name),
    });
  });
  expect(await answering('stay')).toBe(old);
});

it('follows an alias while callers keep asking for one that does not exist', async () => {
  const [old, next] = [await train('asked'), await train('asked')];
  await moveChampion('asked', old);
  expect(await answering('asked')).toBe(old);
  let asking = true;
  const callers = [1, 2, 3].map(async () => {
    while (asking) await predict('asked').query({ version: 'misspelt' }).expect(404);
  });
  await moveChampion('asked', next);
  await eventually(async () => expect(await answering('asked')).toBe(next)).finally(() => (asking = false));
  await Promise.all(callers);
});

it('answers from the first version of a roll-out whose second is corrupt', async () => {
  const [first, second] = [await train('shaded'), await train('shaded')];
  const { name } = await damage('shaded', second, shorten);
  await moveChampion('shaded', first, { version: second, mode: 'shadow', share: 1 });
  expect(await answering('shaded')).toBe(first);
  expect((await service.http.get('/v1/models/shaded')).body.cause).toContain(name);
  await service.http.delete('/v1/models/shaded?force=true').expect(204);
});

it('keeps a model that was to be compared with a corrupt champion', async () => {
  const champion = await train('heir');
  await moveChampion('heir', champion);
  const { name } = await damage('heir', champion, shorten);
  const { version, promotion } = await service.train({
    model: 'heir',
    dataset: 'd',
    target: 'y',
    promote: 'if-better',
  });
  expect(promotion).toMatchObject({ promoted: false, reason: expect.stringContaining(name) });
  expect(await listed('heir')).toEqual([version, champion]);
});

it('refuses lookups of ever more aliases while storage is slow, and answers a known one', async () => {
  await train('sought');
  await predict('sought').expect(200);
  proxy.inject('hang', { match: /aliases\/sought/, times: 1 });
  const body = JSON.stringify({ rows: [{ x: 1 }] });
  const leaving = new AbortController();
  const options = {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
    signal: leaving.signal,
  };
  const lookups = Array.from({ length: 120 }, (_, i) =>
    fetch(`${service.url}/v1/models/sought/predict?version=alias-${i}`, options),
  );
  const first = await Promise.race(lookups);
  expect([first.status, (await first.json()).detail]).toEqual([
    503,
    expect.stringMatching(/Too many versions/),
  ]);
  await predict('sought').expect(200);
  leaving.abort();
  await Promise.allSettled(lookups);
});

it('starts no bootstrap of a leaderboard for a caller who has left', async () => {
  for (let i = 0; i < 2; i++) await train('ranked');
  const leaderboard = new LeaderboardService(new Registry(storage));
  await expect(leaderboard.rank('ranked', {}, AbortSignal.abort())).rejects.toThrow(CallerLeft);
  expect((await leaderboard.rank('ranked', {}, new AbortController().signal)).items).toHaveLength(2);
});

it('lists and ranks the others when a manifest, test scores or aliases are damaged', async () => {
  const [unlisted, unranked, sound] = [await train('part'), await train('part'), await train('part')];
  await overwrite(`registry/versions/part/${unlisted}.json`, shorten);
  await overwrite(`models/part/${unranked}/test-scores.bin`, shorten);
  expect(await listed('part')).toEqual([sound, unranked]);
  const { body } = await service.http.get('/v1/models/part/leaderboard').expect(200);
  expect(body).toMatchObject({ items: [{ version: sound }], notComparable: [unranked] });

  await moveChampion('part', sound);
  const { name, restore } = await overwrite('registry/aliases/part.json', shorten);
  const names = (await service.http.get('/v1/models').expect(200)).body.items.map((model) => model.name);
  expect([names.includes('hot'), names.includes('part')]).toEqual([true, false]);
  await predict('part').expect(503);
  expect((await service.http.get('/health/ready')).body.models).toContainEqual({
    name: 'part',
    ready: false,
    cause: expect.stringContaining(name),
  });
  await restore();
  expect(await answering('part')).toBe(sound);
});

it.each([
  ['one byte short', shorten],
  ['with a byte changed', changeDigit],
])('neither serves nor caches a model file %s', async (_, change) => {
  const model = change.name.toLowerCase();
  const { name, restore } = await damage(model, await train(model), change);
  expect((await predict(model).expect(503)).body.detail).toContain(name);
  await restore();
  await predict(model).expect(200);
});

it('starts with a corrupt champion, reports it, and serves the others', async () => {
  const version = await train('broken');
  await moveChampion('broken', version);
  const { name } = await damage('broken', version, shorten);
  const restarted = await start({ TIPJAR_MODEL_CACHE: '300KiB' });
  try {
    await restarted.http.get('/health/live').expect(200);
    const { body } = await restarted.http.get('/health/ready').expect(200);
    expect(body.status).toBe('degraded');
    expect(body.models).toContainEqual({
      name: 'broken',
      ready: false,
      cause: expect.stringContaining(name),
    });

    // The cache has room for one model, and each comes back on demand.
    for (const model of ['hot', 'slow', 'hot']) await answering(model, restarted);
    expect((await restarted.http.get('/metrics')).text.match(/^tipjar_predictions_total/gm)).toHaveLength(1);
  } finally {
    await restarted.stop();
  }
});

it('makes one version when the replies to its writes are lost', async () => {
  const lost = [/^PUT .*\/model.json/, /^PUT .*registry\/versions\//].map((match) =>
    proxy.inject('lose-reply', { match, times: 1 }),
  );
  const version = await train('lost');
  expect(lost.map(({ hits }) => hits)).toEqual([1, 1]);
  expect(await listed('lost')).toEqual([version]);
});

it('finishes a training that died after publishing by judging the version that it published', async () => {
  const request = { model: 'retried', dataset: 'd', target: 'y', algorithm: 'linear-regression' };
  await service.train({ ...request, params: { regParam: 5 }, promote: 'always' });
  const published = await service.train(request);
  // A new fit with these parameters would lose to the champion.
  const retry = withDefaults({ ...request, params: { regParam: 500 }, promote: 'if-better' });
  const plan = planTraining(retry, await new DatasetStore(storage).require('d'), storage.settings.limits);
  const idle = async () => {};
  const context = {
    ...storage,
    jobId: published.job,
    attempt: 2,
    wasCommitted: true,
    files: [],
    scratch: azurite.folder,
    staging: '',
    progress: idle,
    commit: idle,
  };
  for (let attempt = 0; attempt < 2; attempt++) {
    expect(await runTraining(plan, context)).toMatchObject({
      version: published.version,
      promotion: { promoted: true },
    });
  }
  expect(await listed('retried')).toHaveLength(2);
  expect((await service.http.get('/v1/models/retried')).body.aliases).toEqual({
    champion: published.version,
  });
});

it('finds the latest version behind an empty first page', async () => {
  const versions = [await train('paged'), await train('paged')];
  const empty = proxy.inject('empty-page');
  expect(await answering('paged')).toBe(versions[1]);
  expect(empty.hits).toBeGreaterThan(0);
});

it('gives trainings that finish in the same millisecond versions of their own, in order', async () => {
  const registry = new Registry(storage);
  const first = await registry.requireVersion('same', await train('same'));
  const file = await registry.files.model(first);
  const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.UTC(2100, 0, 1, 0, 0, 59, 999));
  const made = await Promise.all(
    ['a', 'b'].map((job) => registry.publish({ file, facts: { ...first, job } }, async () => {})),
  );
  clock.mockRestore();
  expect(await listed('same')).toEqual(['21000101T000100.000Z', '21000101T000059.999Z', first.version]);
  for (const { version, job } of made) expect((await registry.requireVersion('same', version)).job).toBe(job);
});

it('keeps predicting while storage is down, refuses the rest with 503, and recovers', async () => {
  const version = await answering('hot');
  proxy.inject('refuse');
  const { body, headers } = await service.http.get('/v1/datasets').expect(503);
  expect([headers['retry-after'], JSON.stringify(body).includes('AccountKey')]).toEqual(['1', false]);
  expect((await service.http.get('/health/ready').expect(200)).body).toMatchObject({
    status: 'degraded',
    storage: 'down',
  });
  expect(await answering('hot')).toBe(version);
  proxy.heal();
  await eventually(() => service.http.get('/v1/datasets').expect(200));
});

it("sweeps content that has no manifest, and leaves everything else, a user's blobs too", async () => {
  const names = async () => {
    const all = [];
    for (const prefix of ['datasets/', 'models/', 'scorings/'])
      for await (const { name } of storage.store.list(prefix)) all.push(name);
    return all;
  };
  for (const name of ['datasets/d/mine.parquet', 'models/notes.txt', 'scorings/hot/mine.csv'])
    await storage.store.create(name, '');
  await service.result(service.http.post('/v1/models/hot/scorings').send({ dataset: 'd' }));
  const before = await names();
  const orphans = [
    'datasets/d/00000000-0000-4000-8000-000000000000.parquet',
    'models/hot/20200101T000000.000Z/model.json',
    'scorings/hot/20200101T000000.000Z-abc.csv',
  ];
  for (const name of orphans) await storage.store.create(name, '');
  const sweep = (cutoff: number) =>
    Promise.all(
      [new DatasetStore(storage), new Registry(storage), new ScoringStore(storage.store)].map((owner) =>
        owner.sweep(new Date(cutoff)),
      ),
    );

  await sweep(Date.now() - 3_600_000);
  expect(await names()).toHaveLength(before.length + 3);
  await sweep(Date.now() + 1000);
  expect(await names()).toEqual(before);
});
