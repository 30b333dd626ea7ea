import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { usableCores } from '../../src/common/cpu-quota';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import type { BlobStore } from '../../src/storage/blob-store';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';
import { collect } from '../support/eventually';
import { eventually, startService, trip, type Service } from '../support/service';

let azurite: TestAzurite;
let proxy: FaultProxy;
let store: BlobStore;
let service: Service;

const start = (env = {}) =>
  startService({
    env: {
      AZURE_STORAGE_CONNECTION_STRING: proxy.connectionString,
      TIPJAR_PREDICTION_LOG: 'true',
      TIPJAR_PREDICTION_LOG_FLUSH_SECONDS: '1',
      ...env,
    },
  });
const range = (length: number) => Array.from({ length }, (_, i) => i);
const get = async (route: string) => (await service.http.get(route).expect(200)).body;
const post = (model: string, route: string, rows: object[]) =>
  service.http.post(`/v1/models/${model}/${route}`).send({ rows }).expect(200);
const training = { dataset: 'line', target: 'y', algorithm: 'linear-regression' };
const truth = (i: number) => 2 * (i % 100) + (i % 3);
const names = async (prefix: string) => (await collect(store.list(prefix))).map(({ name }) => name);

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
  ({ store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' }));
  service = await start();
  await service.upload('line', ['x,y', ...range(1000).map((i) => `${i % 100},${truth(i)}`)].join('\n'));
});
afterEach(() => proxy.heal());
afterAll(async () => {
  await service.stop();
  await proxy.close();
  await azurite.close();
});

it('raises each alarm once with nobody asking, and says when it ends', async () => {
  await service.train({ model: 'watched', ...training });
  const types = async () =>
    (await get('/v1/events?model=watched')).items
      .map(({ type }) => type)
      .slice(0, -1)
      .sort();
  const ids = range(300).map((i) => ({ prediction_id: i, i }));
  await post(
    'watched',
    'predict',
    ids.map(({ prediction_id }) => ({ prediction_id, x: 99 })),
  );
  await post(
    'watched',
    'outcomes',
    ids.map(({ prediction_id }) => ({ prediction_id, y: 500 })),
  );
  await eventually(async () =>
    expect(await types()).toEqual(['tipjar.drift.detected', 'tipjar.performance.worse']),
  );
  await post(
    'watched',
    'outcomes',
    ids.map(({ prediction_id, i }) => ({ prediction_id, y: 198 + (i % 3) })),
  );
  await eventually(async () =>
    expect(await types()).toEqual([
      'tipjar.drift.detected',
      'tipjar.performance.recovered',
      'tipjar.performance.worse',
    ]),
  );
});

it('scrapes many models, and follows a move of one alias, without calling storage for each', async () => {
  const models = range(30).map((i) => `copy-${i}`);
  for (const name of [...(await names('models/watched/')), ...(await names('registry/versions/watched/'))]) {
    const { body } = await store.read(name);
    if (/drift|alarms/.test(name)) continue;
    for (const model of models) {
      const copy = name.startsWith('registry')
        ? JSON.stringify({ ...JSON.parse(body.toString()), model })
        : body;
      await store.create(name.replace('watched', model), copy);
    }
  }
  const callsFor = (pattern: RegExp) => proxy.requests.filter((line) => pattern.test(line));
  const move = async (alias: string) => {
    proxy.requests.length = 0;
    await service.http.put(`/v1/models/copy-0/aliases/${alias}`).send({ version: 'latest' }).expect(200);
    await eventually(() => expect(callsFor(/prefix=registry\/versions\/(&|$)/)).not.toEqual([]));
    await get('/v1/models/copy-0');
  };
  await move('first');
  await eventually(() => expect(proxy.requests.at(-1)).toContain('changes/models'));
  for (const model of models) await get(`/v1/models/${model}`);
  await move('second');
  expect(callsFor(/copy-[1-9]/)).toEqual([]);

  const { text } = await service.http.get('/metrics');
  expect(text.match(/^tipjar_live_outcomes\{model="copy-/gm)).toHaveLength(30);
  expect(text).toMatch(/tipjar_live_outcomes\{model="watched".*\} 300/);
  expect(callsFor(/copy-[1-9]/).length).toBeLessThanOrEqual(10);
});

it('is degraded long before a hanging storage call has timed out', async () => {
  const patient = await start({ TIPJAR_STORAGE_TIMEOUT_SECONDS: '600' });
  try {
    proxy.inject('hang');
    await patient.http.get('/health/ready').expect(200, /"degraded","storage":"down"/);
    proxy.heal();
    await eventually(() => patient.http.get('/health/ready').expect(200, /"status":"ready"/));
  } finally {
    await patient.stop();
  }
});

it('stops the jobs of a deleted model, and tells a training that its dataset was deleted', async () => {
  await service.train({ model: 'gone', ...training });
  await service.upload('brief', 'x,y\n1,2\n2,4\n3,7\n4,8\n5,11\n');
  proxy.inject('hang', { match: /^PUT .*\/datasets\/slow\// });
  const slow = await service.http.post('/v1/datasets?name=slow').type('csv').send('a\n1\n').expect(202);
  const submit = async (body: object) =>
    (
      await service.http
        .post('/v1/trainings')
        .send({ ...training, ...body })
        .expect(202)
    ).body.id;
  const [revival, orphan] = [
    await submit({ model: 'gone' }),
    await submit({ model: 'orphan', dataset: 'brief' }),
  ];
  await service.http.delete('/v1/models/gone').expect(204);
  await service.http.delete('/v1/datasets/brief').expect(204);
  await service.http.post(`/v1/jobs/${slow.body.id}/cancel`).expect(200);
  await eventually(async () =>
    expect((await get(`/v1/jobs/${orphan}`)).error.detail).toMatch(/dataset "brief" was deleted/),
  );
  expect(await get(`/v1/jobs/${revival}`)).toMatchObject({
    state: 'cancelled',
    message: 'The model "gone" was deleted.',
  });
  await service.http.get('/v1/models/gone').expect(404);
});

it('answers both tip questions for a file as the online route does', async () => {
  const score = () => service.http.post('/v1/tips/scorings').type('csv');
  const trips = [trip, { ...trip, payment_type: 'CSH' }, { ...trip, vendor_id: 'new' }];
  const csv = [Object.keys(trip), ...trips.map(Object.values)].join('\n');
  await score()
    .send(csv)
    .expect(404, /tipped/);
  await service.upload('trips', generatedTripsCsv(1000, 1));
  const params = { maxIter: 10 };
  await service.train({ model: 'tipped', dataset: 'trips', target: 'tipped', params });
  await service.train({ model: 'tip-amount', dataset: 'trips', target: 'tip_amount', params, interval: 0.8 });
  const scoring = await service.result(score().send(csv));
  const [header, ...rows] = (await service.http.get(scoring.download)).text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(',').slice(8, 13));
  expect(header).toEqual([
    'prediction_tipped',
    'probability',
    'prediction_tip_amount',
    'prediction_low',
    'prediction_high',
  ]);
  const online = (await service.http.post('/v1/tips/predict').send(trips).expect(200)).body;
  expect(rows.map((row) => row.map(Number))).toEqual(
    online.map(({ tipped, probability, tipAmount, interval }) => [
      Number(tipped),
      probability,
      tipAmount,
      ...interval,
    ]),
  );
  expect(scoring).toMatchObject({
    tippedVersion: online[0].versions.tipped,
    rows: { warned: 1 },
    warningGroups: [{ count: 1 }],
  });
});

it('copes with an input that turns from a number into a date, and keeps to the retention with the log off', async () => {
  const day = (i: number) => `2020-01-${10 + (i % 20)}`;
  await service.upload('days', ['x,y', ...range(100).map((i) => `${day(i)},${i % 20}`)].join('\n'));
  const times = [];
  for (const [dataset, x] of [
    ['line', 1],
    ['days', day(1)],
  ]) {
    await service.train({ model: 'mixed', ...training, dataset });
    times.push(new Date().toISOString());
    for (const n of [1, 2]) {
      await post('mixed', 'predict', [{ prediction_id: `${dataset}${n}`, x }]);
      await post('mixed', 'outcomes', [{ prediction_id: `${dataset}${n}`, y: n }]);
      await get('/v1/models/mixed/performance');
    }
  }
  const fromLog = (name: string, window = {}) =>
    service.http
      .post('/v1/datasets')
      .query({ name, wait: true })
      .send({ predictions: 'mixed', ...window });
  await fromLog('both').expect(422, /a number in some logged rows/);
  expect((await fromLog('later', { from: times[1] }).expect(200)).body.result.rows.kept).toBe(2);

  const yesterday = new Date(Date.now() - 86_400_000).toISOString().replace(/[-:]/g, '').slice(0, 11);
  for (const name of await names('predictions/mixed/')) {
    await store.create(name.replace(/\d{8}T\d\d/, yesterday), (await store.read(name)).body);
    await store.delete(name);
  }
  for (const name of await names('')) if (!/\/mixed[/.]/.test(name)) await store.delete(name);
  await service.stop();
  service = await start();
  await eventually(async () => expect(await names('predictions/mixed/')).toHaveLength(2));
  expect((await get('/v1/models/mixed/performance')).items.map(({ outcomes }) => outcomes)).toEqual([2, 2]);

  const old = 'predictions/mixed/20200101T000000.000Z-0123456789abcdef.v1.parquet';
  await store.create(old, 'old');
  await service.stop();
  service = await start({ TIPJAR_PREDICTION_LOG: 'false' });
  await eventually(async () => expect(await store.exists(old)).toBe(false));
});

it("names Azurite's flag when it refuses the client's version", async () => {
  proxy.inject({ status: 400, code: 'InvalidHeaderValue' });
  await expect(start()).rejects.toThrow('--skipApiVersionCheck');
});

it.each([
  [2, { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': '150000 100000\n' }],
  [64, { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': 'max 100000\n' }],
  [1, { 'proc/self/cgroup': '0::/a/b\n', 'sys/fs/cgroup/a/cpu.max': '50000 100000\n' }],
  [
    4,
    {
      'proc/self/cgroup': '5:memory:/docker/1\n3:cpu,cpuacct:/docker/1\n',
      'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us': '400000\n',
      'sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us': '100000\n',
    },
  ],
])('uses %i of 64 cores under the quota %j', async (cores, files) => {
  const root = join(azurite.folder, `root-${cores}`);
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(root, name)), { recursive: true });
    await writeFile(join(root, name), text);
  }
  expect(usableCores(root, 64)).toBe(cores);
});
