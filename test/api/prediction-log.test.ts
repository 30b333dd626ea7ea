import { readdirSync, readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import type { BlobStore } from '../../src/storage/blob-store';
import storedAnswer from '../fixtures/log-v1-answer.json';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';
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
const xs = Array.from({ length: 200 }, (_, i) => i);
const train = (model: string, more = {}) =>
  service.train({
    model,
    dataset: 'line',
    target: 'y',
    features: ['x'],
    algorithm: 'linear-regression',
    ...more,
  });
const predict = async (model: string, rows: object[], on = service) =>
  (await on.http.post(`/v1/models/${model}/predict`).send({ rows }).expect(200)).body.predictions;
const report = (model: string, rows: object[]) =>
  service.http.post(`/v1/models/${model}/outcomes`).send({ rows });
const performance = async (model: string, query = {}) =>
  (await service.http.get(`/v1/models/${model}/performance`).query(query).expect(200)).body;
const withIds = (values: number[]) => values.map((x) => ({ prediction_id: `id ${x}`, x }));
const outcomes = (values: number[], y: (x: number) => number) =>
  values.map((x) => ({ prediction_id: `id ${x}`, y: y(x) }));
const truth = (x: number) => 2 * x + (x % 3) - 1;

async function blobs(prefix: string) {
  const names = [];
  for await (const { name } of store.list(prefix)) names.push(name);
  return names;
}

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
  ({ store } = await azurite.open({ TIPJAR_CONTAINER: 'tipjar' }));
  service = await start();
  const lines = xs.map(
    (x) =>
      `${x},"${truth(x).toFixed(2).replace('.', ',')} €",${['low', 'middle', 'high'][Math.floor(x / 67)]}`,
  );
  await service.upload('line', ['x,y,band', ...lines].join('\n'), { recipe: 'table' });
});
afterAll(async () => {
  await service.stop();
  await proxy.close();
  await azurite.close();
});

it('joins outcomes that are early, repeated or corrected, and counts those with no prediction', async () => {
  await train('joined');
  await report(
    'joined',
    outcomes([1, 999], () => 5),
  ).expect(200);
  const values = (await predict('joined', withIds([1, 2, 3, 4]))).map(({ value }) => value);
  await report(
    'joined',
    outcomes([2, 3], () => 100),
  ).expect(200);
  for (let i = 0; i < 2; i++)
    await service.http
      .post('/v1/models/joined/outcomes')
      .type('text/csv')
      .send('prediction_id;y\nid 2;"7,50 €"\nid 3;6')
      .expect(200);
  const { items, unmatchedOutcomes } = await performance('joined');
  const errors = [5, 7.5, 6].map((y, i) => y - values[i]);
  expect(items).toMatchObject([{ predictions: 4, outcomes: 3, status: 'too-few-outcomes' }]);
  expect(items[0].metrics.rmse).toBeCloseTo(Math.hypot(...errors) / Math.sqrt(3), 9);
  expect(items[0].days).toMatchObject([{ outcomes: 3 }]);
  expect(unmatchedOutcomes).toBe(1);
  expect((await performance('joined', { to: '2020-01-01' })).items).toEqual([]);
});

it('refuses all the outcomes if one has no id or cannot be read', async () => {
  const { body } = await report('joined', [
    { prediction_id: 'id 4', y: 1 },
    { y: 1 },
    { prediction_id: 'a', y: 'lots' },
  ]).expect(400);
  expect(body.errors).toMatchObject([
    { row: 1, field: 'prediction_id' },
    { row: 2, field: 'y' },
  ]);
  expect((await performance('joined')).items[0].outcomes).toBe(3);
});

it('logs every online route, and a large request too', async () => {
  await train('routes');
  const post = async (path: string, body: object) =>
    (await service.http.post(path).send(body).expect(200)).body;
  const many = await predict('routes', Array(40_000).fill({ x: 100 }));
  const invoked = await post('/v1/models/routes/invocations', { dataframe_records: [{ x: 1 }] });
  const inferred = await post('/v2/models/routes/infer', {
    inputs: [{ name: 'x', datatype: 'FP64', shape: [1], data: [1] }],
  });
  const ids = [many[39_999].prediction_id, invoked.prediction_ids[0], inferred.outputs.at(-1).data[0]];
  await report(
    'routes',
    ids.map((prediction_id) => ({ prediction_id, y: 1 })),
  ).expect(200);
  expect((await performance('routes')).items).toMatchObject([{ predictions: 40_002, outcomes: 3 }]);
});

it('flags a version that does worse than on its test rows, in /metrics and in a plot', async () => {
  await train('flagged');
  await predict('flagged', withIds(xs));
  await report('flagged', outcomes(xs, truth)).expect(200);
  expect((await performance('flagged')).items[0].status).toBe('as-tested');
  await report(
    'flagged',
    outcomes(xs, (x) => truth(x) + 5),
  ).expect(200);
  expect((await performance('flagged')).items[0].status).toBe('worse');
  expect((await service.http.get('/metrics')).text).toMatch(
    /^tipjar_live_worse_than_tested\{model="flagged".*\} 1$/m,
  );
  await service.http.get('/v1/models/flagged/performance.svg').expect('content-type', /svg/).expect(200);
});

it('compares a shadow with the serving version on the same rows', async () => {
  const { version } = await train('shadowed');
  const stump = await train('shadowed', { algorithm: 'decision-tree', params: { maxDepth: 1 } });
  await service.http
    .put('/v1/models/shadowed/aliases/champion')
    .send({ version, rollout: { version: stump.version, mode: 'shadow' } })
    .expect(200);
  await predict('shadowed', withIds(xs));
  await report('shadowed', outcomes(xs, truth)).expect(200);
  const { items, rollout } = await performance('shadowed');
  expect(items).toMatchObject([
    { version: stump.version, shadowed: 200 },
    { version, shadowed: 0 },
  ]);
  expect(rollout).toMatchObject({ version, candidate: stump.version, rows: 200 });
  expect(rollout.difference).toBeCloseTo(
    items[0].metrics[rollout.metric] - items[1].metrics[rollout.metric],
    6,
  );
  expect(rollout.interval[0] * rollout.interval[1]).toBeGreaterThan(0);
});

it('measures a model of several classes', async () => {
  await train('band', { target: 'band', algorithm: 'decision-tree' });
  await predict('band', withIds([1, 100, 190, 191]));
  const bands = { 1: 'low', 100: 'middle', 190: 'high', 191: 'low' };
  await report(
    'band',
    Object.entries(bands).map(([x, band]) => ({ prediction_id: `id ${x}`, band })),
  ).expect(200);
  expect((await performance('band')).items[0].metrics.accuracy).toBe(0.75);
});

it('gives both tip models one id and one outcome', async () => {
  await service.upload('trips', undefined, { recipe: 'taxi' });
  for (const [model, target] of [
    ['tipped', 'tipped'],
    ['tip-amount', 'tip_amount'],
  ])
    await service.train({ model, target, dataset: 'trips', params: { maxIter: 5 } });
  const { prediction_id, tipped } = (await service.http.post('/v1/tips/predict').send(trip).expect(200)).body;
  await service.http
    .post('/v1/tips/outcomes')
    .send({ rows: [{ prediction_id, tip_amount: 2.5 }] })
    .expect(200);
  expect((await performance('tipped')).items).toMatchObject([
    { outcomes: 1, metrics: { accuracy: Number(tipped) } },
  ]);
  expect((await performance('tip-amount')).items).toMatchObject([{ outcomes: 1 }]);
});

const datasetOf = (model: string) =>
  service.result(
    service.http
      .post('/v1/datasets')
      .query({ name: `live-${model}` })
      .send({ predictions: model }),
  );

it('retrains on logged inputs and outcomes in two calls, and keeps the notation', async () => {
  await service.http.put('/v1/models/flagged/aliases/champion').send({ version: 'latest' }).expect(200);
  const { columns, rows, predictions } = await datasetOf('flagged');
  expect([columns.map(({ name }) => name), rows.kept, predictions]).toEqual([['x', 'y'], 200, 'flagged']);
  expect(columns[1].notation).toMatchObject({ decimal: 'comma' });
  const { promotion } = await train('flagged', {
    dataset: 'live-flagged',
    features: undefined,
    promote: 'if-better',
  });
  expect(promotion.promoted).toBe(true);
  expect((await predict('flagged', [{ x: 50 }]))[0].value).toBeCloseTo(105, 0);
});

it.each([
  ['tipped', 'tipped'],
  ['tip-amount', 'tip_amount'],
])('retrains %s under the taxi recipe', async (model, target) => {
  const trips = xs.map((x) => ({
    ...trip,
    prediction_id: `trip ${x}`,
    fare_amount: 5 + x / 4,
    payment_type: x % 3 ? 'CRD' : 'CSH',
    pickup_datetime: `2013-12-${10 + (x % 9)} ${10 + (x % 13)}:20:00`,
  }));
  await service.http.post('/v1/tips/predict').send(trips).expect(200);
  const tips = trips.map(({ prediction_id, payment_type, fare_amount }) => ({
    prediction_id,
    tip_amount: payment_type === 'CRD' ? fare_amount / 5 : 0,
  }));
  await service.http.post('/v1/tips/outcomes').send({ rows: tips }).expect(200);
  expect(await datasetOf(model)).toMatchObject({ recipe: 'taxi', rows: { kept: 201 } });
  const { features } = await service.train({
    model,
    target,
    dataset: `live-${model}`,
    params: { maxIter: 5 },
  });
  expect(features).toEqual(expect.arrayContaining(['fare_amount', 'pickup_hour']));
  await service.http.post('/v1/tips/predict').send(trip).expect(200);
});

it('says so if no logged row has an outcome', async () => {
  await train('unused');
  await expect(datasetOf('unused')).rejects.toThrow(/422.*has an outcome yet/);
});

it('goes on predicting while storage is down, and counts the rows that do not fit', async () => {
  await train('outage');
  const replica = await start({ TIPJAR_PREDICTION_LOG_BUFFER: '20000', TIPJAR_STORAGE_TIMEOUT_SECONDS: '3' });
  const count = async (state: string) =>
    Number(
      new RegExp(`log_rows_total\\{state="${state}"\\} (\\d+)`).exec(
        (await replica.http.get('/metrics')).text,
      )[1],
    );
  try {
    proxy.inject('refuse', { match: /^PUT .*predictions\/outage/ });
    for (let i = 0; i < 20; i++) await predict('outage', Array(100).fill({ x: i }), replica);
    const dropped = await count('dropped');
    expect(dropped).toBeGreaterThan(1000);
    proxy.heal();
    await eventually(async () => expect(await count('written')).toBe(2000 - dropped));
    expect((await performance('outage')).items[0].predictions).toBe(2000 - dropped);
  } finally {
    proxy.heal();
    await replica.stop();
  }
});

it('keeps a sample, and writes it on shutdown', async () => {
  await train('sampled');
  const replica = await start({
    TIPJAR_PREDICTION_LOG_SAMPLE_RATE: '0.25',
    TIPJAR_PREDICTION_LOG_FLUSH_SECONDS: '3600',
  });
  await predict('sampled', withIds(Array.from({ length: 2000 }, (_, i) => i)), replica);
  expect(await blobs('predictions/sampled/')).toEqual([]);
  await replica.stop();
  expect(Math.abs((await performance('sampled')).items[0].predictions - 500)).toBeLessThan(60);
});

it('deletes the log with its model', async () => {
  const logged = async () => [...(await blobs('predictions/joined/')), ...(await blobs('outcomes/joined/'))];
  expect(await logged()).not.toEqual([]);
  await predict('joined', withIds([5]));
  await service.http.delete('/v1/models/joined').query({ force: true }).expect(204);
  await performance('routes');
  expect(await logged()).toEqual([]);
});

it('still reads a log of format 1', async () => {
  const folder = join(__dirname, '../fixtures/log-v1');
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile()) await store.create(relative(folder, path).replaceAll(sep, '/'), readFileSync(path));
  }
  // DuckDB adds the errors up in no fixed order, which can change a sum's last digit.
  const expected = JSON.parse(JSON.stringify(storedAnswer), (_, value) =>
    typeof value === 'number' ? expect.closeTo(value, 13) : value,
  );
  expect(await performance('stored')).toMatchObject(expected);
});
