import { join } from 'node:path';
import { loadModel } from '../../src';
import { askWithFile, csvOfRows, expectEverywhere } from '../support/every-route';
import {
  askForConversions,
  expectSameAsExport,
  expectSameAsOriginal,
  importOnnx,
  recordedOnnx,
} from '../support/onnx-cases';
import { eventually, type Service, startService, trip } from '../support/service';

const cases = recordedOnnx();
const caseOf = (name: string) => cases.find((each) => each.name === name)!;

let service: Service;
beforeAll(async () => {
  service = await startService({
    env: {
      TIPJAR_PREDICTION_LOG: 'true',
      TIPJAR_PREDICTION_LOG_FLUSH_SECONDS: '1',
      TIPJAR_MAX_GRAPH_SECONDS: '6',
      TIPJAR_MAX_GRAPH_MEMORY: '256MiB',
    },
  });
});
afterAll(() => service.stop());

const post = (model: string, route: string) => service.http.post(`/v1/models/${model}/${route}`);
const add = (model: string, name: string, query = {}) =>
  service.result(importOnnx(service, model, caseOf(name), query));
const ask = (model: string, ...xs: unknown[]) =>
  post(model, 'predict').send({ rows: xs.map((x) => ({ x })) });
const valuesOf = ({ body }) => body.predictions.map(({ value }) => value);

it.each(cases.filter(({ predicted }) => predicted).map((each, i) => ({ ...each, i })))(
  'answers as the original does: $name',
  (each) => expectSameAsOriginal(service, `same-${each.i}`, each),
);

it("takes back tipjar's own exports, with their recipe, threshold and classes", async () => {
  await service.upload('trips');
  const rows = [trip, { ...trip, payment_type: 'CSH' }, { ...trip, vendor_id: 'new', trip_distance: null }];
  for (const [model, more] of Object.entries({
    amount: { target: 'tip_amount', interval: 0.8 },
    tipped: { target: 'tipped', threshold: 0.999 },
    rate: { target: 'rate_code', task: 'multiclass', features: ['fare_amount', 'payment_type'] },
  })) {
    await service.train({ model, dataset: 'trips', params: { maxIter: 5 }, ...more });
    await expectSameAsExport(service, model, rows);
  }
});

it('takes back the export of a default model that holds a network', async () => {
  const rows = Array.from({ length: 200 }, (_, i) => {
    const [a, b] = [(i * 37) % 101, (i * 53) % 89];
    return { a, b, y: Math.sin(a / 25 + b / 30) };
  });
  await service.upload('waves', JSON.stringify(rows));
  const { members } = await service.train({ model: 'wave', dataset: 'waves', target: 'y' });
  expect(members.map(({ algorithm }) => algorithm)).toContain('neural-network');
  await expectSameAsExport(service, 'wave', [...rows, { a: null, b: 1e6 }]);
});

describe('a version that is a graph', () => {
  const each = caseOf('a forest, regression');
  const expected = each.predicted as number[];
  const labelled = each.rows.map((row, i) => ({ ...row, price: expected[i] }));
  let imported;
  beforeAll(async () => {
    await service.upload('homes', csvOfRows(labelled), { recipe: 'table' });
    imported = await add('price', each.name, { dataset: 'homes' });
  });
  const get = (route: string) => service.http.get(`/v1/models/price/versions/${imported.version}/${route}`);

  it('answers alike for files, tensors, large requests and many small ones at once', async () => {
    const inputs = Object.keys(each.rows[0]).map((name, f) => ({
      name,
      shape: [expected.length],
      datatype: f < 2 ? 'FP64' : 'BYTES',
      data: each.rows.map((row) => row[name]),
    }));
    const many = Array.from({ length: 60 }, () => each.rows).flat();
    const alone = each.rows.map(
      async (row) => valuesOf(await post('price', 'predict').send({ rows: [row] }))[0],
    );
    expectEverywhere(
      {
        alone: await Promise.all(alone),
        large: valuesOf(await post('price', 'predict').send({ rows: many })).slice(-expected.length),
        tensors: (await service.http.post('/v2/models/price/infer').send({ inputs })).body.outputs[0].data,
        ...(await askWithFile(service, 'price', csvOfRows(each.rows))),
      },
      expected,
    );
  });

  it('warns of a level that its encoder does not list', async () => {
    const { body } = await post('price', 'predict').send({ rows: [{ ...each.rows[0], 'home town': 'Pau' }] });
    expect(body.warnings).toContainEqual({
      row: 0,
      field: 'home_town',
      message: expect.stringContaining('does not list'),
    });
  });

  it('has metrics, drift, live accuracy, plots and a report', async () => {
    expect(imported).toMatchObject({
      algorithm: 'onnx',
      target: 'price',
      metrics: { test: { rmse: expect.closeTo(0, 4) } },
    });
    const evaluation = await service.result(post('price', 'evaluations').send({ dataset: 'homes' }));
    expect(evaluation.metrics.test.rmse).toBeCloseTo(0, 4);
    const { body } = await post('price', 'predict').send({ rows: each.rows }).expect(200);
    const drift = (await get('drift').expect(200)).body;
    expect(drift.features).toHaveLength(4);
    for (const { bins } of [...drift.features, drift.prediction])
      for (const { training, live } of bins) expect(live).toBeCloseTo(training, 1);
    const outcomes = body.predictions.map(({ prediction_id }, i) => ({
      prediction_id,
      price: expected[i] + 2,
    }));
    await post('price', 'outcomes').send({ rows: outcomes }).expect(200);
    await eventually(async () => {
      const { body: live } = await service.http.get('/v1/models/price/performance').expect(200);
      expect(live.items[0].metrics.rmse).toBeCloseTo(2, 4);
    });
    for (const { name } of (await get('plots').expect(200)).body.items)
      await get(`plots/${name}.svg`).expect(200);
    for (const route of ['report', 'typical-row', 'partial-dependence.svg?feature=home_town&dataset=homes'])
      await get(route).expect(200);
  });

  it('refuses by name what needs a sum of terms and trees', async () => {
    const refusals = [
      await post('price', 'predict?explain=true').send({ rows: each.rows }),
      await post('price', 'scorings?explain=true&wait=true').send({ dataset: 'homes' }),
      await get('export?format=text'),
    ];
    expect(
      refusals.map(({ status, body }) => [status, /ONNX graph, and (.*) needs/.exec(body.detail)?.[1]]),
    ).toEqual([
      [422, 'an explanation'],
      [422, 'an explanation'],
      [422, 'an export as text'],
    ]);
    const { body } = await get('export?format=json');
    expect(() => loadModel(body)).toThrow(/ONNX graph, and loadModel needs/);
  });

  it('gives its file back, and moves as JSON', async () => {
    expect((await get('export?format=onnx').responseType('blob')).body.toString('base64')).toBe(each.file);
    await service.result(post('moved', 'imports').send((await get('export?format=json')).body));
    expectEverywhere({ moved: valuesOf(await post('moved', 'predict').send({ rows: each.rows })) }, expected);
  });

  it('shadows another version', async () => {
    const rollout = { version: (await add('price', each.name)).version, share: 1, mode: 'shadow' };
    await service.http
      .put('/v1/models/price/aliases/trial')
      .send({ version: imported.version, rollout })
      .expect(200);
    await eventually(async () => {
      await post('price', 'predict?version=trial').send({ rows: each.rows }).expect(200);
      const { body } = await service.http.get('/v1/models/price/aliases/trial');
      expect(body.agreement).toMatchObject({ rate: 1, failedRows: 0 });
    });
  });
});

it('answers from the stored form of a graph as it always did', async () => {
  await service.result(
    post('stored', 'imports').attach('file', join(__dirname, '../fixtures/onnx/model-v3.json')),
  );
  expect(valuesOf(await ask('stored', 0, 3))).toEqual([10, 40]);
});

it('serves the output that is named, and fails a row that has no answer', async () => {
  await add('root', 'two outputs', { output: 'root' });
  expect(valuesOf(await ask('root', 9, 16))).toEqual([3, 4]);
  expect((await ask('root', 4, -1, null).expect(400)).body.errors).toMatchObject([
    { row: 1, message: expect.stringContaining('not one finite number') },
    { row: 2, message: expect.stringContaining('without a value for "x"') },
  ]);
});

it('fails only the rows that a graph cannot take', async () => {
  await add('table', 'looks up');
  const replies = await Promise.all([0, 1, 99, 1.5, 3].map((x) => ask('table', x)));
  expect(replies.map(({ body }) => body.detail ?? body.predictions[0].value)).toEqual([
    10,
    20,
    expect.stringMatching(/ONNX Runtime cannot score the row.*99/),
    expect.stringContaining('int64 input cannot hold'),
    40,
  ]);
});

it('lets no row change the answer for another', async () => {
  expect((await add('mixing', 'mixes rows')).warnings).toEqual([
    expect.stringContaining('one row at a time'),
  ]);
  expect(valuesOf(await ask('mixing', 1, 2, 3, 4))).toEqual([2, 4, 6, 8]);
});

it.each([
  ['loops', 1e15, /more than 6 s.*TIPJAR_MAX_GRAPH_SECONDS/],
  ['allocates', 2e8, /more than 256 MiB.*TIPJAR_MAX_GRAPH_MEMORY/],
])('stops a graph that %s too much, and starts it again', async (name, x, message) => {
  await add(name, name);
  expect((await ask(name, x).expect(422)).body.detail).toMatch(message);
  expect(valuesOf(await ask(name, 5))).toEqual([5]);
});

it.each([
  ['two outputs', /"twice", "root".*\?output=/],
  ['custom operator', /custom operator "my.own.Secret"/],
  ['nested custom operator', /custom operator "my.own.Secret"/],
  ['external data', /"table" in an external data file/],
  ['images', /"x" has 4 dimensions/],
  ['classes alone', /not probabilities.*\?output=label/],
])('refuses the graph with %s', async (name, message) => {
  const request = importOnnx(service, 'refused', { ...caseOf(name), query: {} }, { wait: true });
  expect((await request.expect(422)).body.detail).toMatch(message);
});

it('refuses a file that is cut off', async () => {
  const each = caseOf('a matrix');
  const request = importOnnx(service, 'refused', { ...each, file: each.file.slice(0, 400) }, { wait: true });
  expect((await request.expect(422)).body.detail).toMatch(/ONNX file is damaged/);
});

it('says how to convert what it cannot open, and what cannot be converted', async () => {
  expect(await askForConversions(service)).toEqual({
    pickle: expect.stringMatching(/a pickle[^]*joblib.load[^]*convert_sklearn\(/),
    skops: expect.stringMatching(/"Pipeline"[^]*skops.io.load[^]*convert_sklearn\(/),
    catboost: expect.stringMatching(/category statistics[^]*format="onnx"/),
  });
});
