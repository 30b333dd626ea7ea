import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import {
  type BoosterCase,
  boosterFixtures,
  expectSameAsMlflow,
  type MlflowCase,
  readCases,
  recordedBoosters,
} from '../support/booster-cases';
import { askEveryRoute, csvOfRows, expectEverywhere, type Rows } from '../support/every-route';
import { eventually, startService, type Service } from '../support/service';

const cases = recordedBoosters();
const caseOf = (name: RegExp) => cases.find((each) => name.test(each.name))!;
const fileOf = ({ model }: BoosterCase) => Buffer.from(model, 'base64');

let service: Service;
beforeAll(async () => void (service = await startService()));
afterAll(() => service.stop());

const post = (model: string, route: string) => service.http.post(`/v1/models/${model}/${route}`);
const send = (model: string, file: Buffer, query = {}) =>
  post(model, 'imports').query(query).type('application/octet-stream').send(file);

it.each(readCases<MlflowCase>(join(boosterFixtures, 'mlflow.json.gz')).map((each, i) => ({ ...each, i })))(
  "gives the replies of MLflow's server for $name",
  (each) => expectSameAsMlflow(service, `mlflow-${each.i}`, each),
);

it.each([/XGBoost 3.*ubj, names.*poisson/, /LightGBM.*zero_as_missing/])(
  'serves %s alike on every route',
  async (name) => {
    const each = caseOf(name);
    const model = name.source.slice(0, 5).toLowerCase();
    await service.result(send(model, fileOf(each)));
    expectEverywhere(await askEveryRoute(service, model, each.rows as Rows), each.scores as number[]);
  },
);

it('takes the names of categories in the query or as a file', async () => {
  const each = caseOf(/XGBoost 1.*regression.*names/);
  const categories = JSON.stringify(each.categories);
  await service.result(send('in-query', fileOf(each), { categories }));
  await service.result(
    post('in-form', 'imports')
      .attach('file', fileOf(each), 'model')
      .attach('categories', Buffer.from(categories), 'names.json'),
  );
  for (const model of ['in-query', 'in-form']) {
    expectEverywhere(
      { [model]: (await post(model, 'invocations').send({ instances: each.rows })).body.predictions },
      each.scores as number[],
    );
  }
});

it('binds features with no names by position', async () => {
  const each = caseOf(/XGBoost 3.*regression.*codes/);
  const { warnings, features } = await service.result(send('unnamed', fileOf(each)));
  expect([features, warnings[0]]).toEqual([['f0', 'f1', 'f2', 'f3'], expect.stringContaining('?features=')]);
  const invoke = async (body: object) => (await post('unnamed', 'invocations').send(body)).body.predictions;
  const tensor = { name: 'input-0', datatype: 'FP64', shape: [each.rows.length, 4], data: each.rows.flat() };
  const answers = {
    inputs: await invoke({ inputs: each.rows }),
    anyNames: await invoke({ dataframe_split: { columns: ['a', 'b', 'c', 'd'], data: each.rows } }),
    numbered: await invoke({ dataframe_records: each.rows.map((row) => ({ ...row })) }),
    matrix: (await service.http.post('/v2/models/unnamed/infer').send({ inputs: [tensor] })).body.outputs[0]
      .data,
  };
  expectEverywhere(answers, each.scores as number[]);
});

it('gets metrics, classes and a reference for drift from a dataset, and rolls out against a trained version', async () => {
  const each = caseOf(/LightGBM.*multiclass, names/);
  const names = ['high', 'low', 'mid'];
  const rows = (each.scores as number[][]).map((scores, row) => ({
    ...each.rows[row],
    band: names[scores.indexOf(Math.max(...scores))],
  })) as Rows;
  // JSON with nulls keeps the town "NA".
  await service.upload('bands', JSON.stringify(rows), { recipe: 'table' });
  const trained = await service.train({
    model: 'band',
    dataset: 'bands',
    target: 'band',
    split: { testFraction: 0 },
  });
  const imported = await service.result(send('band', fileOf(each), { dataset: 'bands' }));
  expect(imported).toMatchObject({
    algorithm: 'lightgbm',
    target: 'band',
    classes: names,
    metrics: { test: { accuracy: 1 } },
  });
  expect(
    (
      await service.result(
        post('band', 'evaluations').query({ version: imported.version }).send({ dataset: 'bands' }),
      )
    ).metrics.test,
  ).toEqual(imported.metrics.test);

  const rollout = {
    version: trained.version,
    rollout: { version: imported.version, share: 1, mode: 'split' },
  };
  await service.http.put('/v1/models/band/aliases/champion').send(rollout).expect(200);
  const answer = await eventually(async () => {
    const { body } = await post('band', 'predict').type('text/csv').send(csvOfRows(rows)).expect(200);
    expect(body.version).toBe(imported.version);
    return body;
  });
  expect(answer.predictions.map(({ label }) => label)).toEqual(rows.map(({ band }) => band));
  const drift = (await service.http.get(`/v1/models/band/versions/${imported.version}/drift`).expect(200))
    .body;
  for (const { bins } of [...drift.features, drift.prediction])
    for (const { training, live } of bins) expect(live).toBeCloseTo(training);
  const { items } = (await service.http.get(`/v1/models/band/versions/${imported.version}/plots`).expect(200))
    .body;
  for (const { name } of items)
    await service.http.get(`/v1/models/band/versions/${imported.version}/plots/${name}.svg`).expect(200);
});

it('imports a model that passes its check, and no other', async () => {
  const each = caseOf(/XGBoost 3\.4.*dart/);
  const check = (model: string, predictions: unknown[]) =>
    post(model, 'imports')
      .attach('file', fileOf(each), 'model')
      .attach(
        'check',
        Buffer.from(JSON.stringify({ dataframe_records: each.rows, predictions })),
        'check.json',
      );
  expect((await service.result(check('checked', each.scores))).params.checkedRows).toBe(each.rows.length);
  const wrong = each.scores.map((score, row) => (row === 2 ? Number(score) + 0.01 : score));
  const { body } = await check('failed', wrong).query({ wait: true }).expect(422);
  expect(body.detail).toMatch(/fails its check in 1 of .* For row 2/);
  await service.http.get('/v1/models/failed').expect(404);
});

it("answers MLServer's outputs, MLflow's probes, and errors in the type that KServe reads", async () => {
  const each = caseOf(/XGBoost 3\.4.*binary.*codes/);
  await service.result(send('probed', fileOf(each)));
  const infer = (...names: string[]) =>
    service.http.post('/v2/models/probed/infer').send({
      inputs: [{ name: 'x', datatype: 'FP64', shape: [each.rows.length, 4], data: each.rows.flat() }],
      outputs: names.map((name) => ({ name })),
    });
  const scores = each.scores as number[];
  expect((await infer('predict', 'predict_proba')).body.outputs).toMatchObject([
    { data: scores.map((score) => Number(score > 0.5)) },
    {
      shape: [scores.length, 2],
      data: scores.flatMap((p) => [expect.closeTo(1 - p, 5), expect.closeTo(p, 5)]),
    },
  ]);
  await infer('other').expect(400).expect('content-type', 'application/json');
  for (const probe of ['ping', 'health', 'version']) {
    await service.http.get(`/v1/models/probed/${probe}`).expect(200);
    await service.http.get(`/v1/models/absent/${probe}`).expect(404);
  }
});

it.each<[string, Record<string, string>, RegExp]>([
  ['two models', { 'other/model/MLmodel': 'flavors: {}' }, /There are 2 MLflow models/],
  [
    'default params',
    {
      'm/MLmodel': `flavors: {xgboost: {data: model.json}}\nsignature: {params: '[{"name": "output_margin"}]'}`,
    },
    /params "output_margin"/,
  ],
  ['an example that it cannot score', { 'm/example.json': '{"inputs": [[1]]}' }, /its own input example/],
])('refuses an MLflow zip with %s', async (_, files, message) => {
  const texts = {
    'm/MLmodel':
      'flavors: {xgboost: {data: model.json}}\nsaved_input_example_info: {serving_input_path: example.json}',
    'm/model.json': fileOf(caseOf(/XGBoost 3.*json, names/)).toString(),
    ...files,
  };
  const archive = zipSync(
    Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, strToU8(text)])),
  );
  expect((await send('refused', Buffer.from(archive), { wait: true }).expect(422)).body.detail).toMatch(
    message,
  );
});

it.each([
  ['flavors:\n  sklearn:\n    pickled_model: model.pkl\n', /"m\/model.pkl" is a pickle/],
  ['flavors:\n  pytorch: {}\n', /"pytorch".*never runs/],
  ['flavors:\n  lightgbm:\n    data: model.pkl\n', /"m\/model.pkl" is a pickle/],
  ['flavors:\n  xgboost:\n    data: ../../model.json\n', /lacks its file/],
  ['flavors: !!python/object/apply:os.getcwd []\n', /cannot be read/],
])('refuses the MLflow folder %j', async (description, message) => {
  const archive = zipSync({ 'm/MLmodel': strToU8(description), 'm/model.pkl': Uint8Array.of(0x80, 4, 0x2e) });
  expect((await send('refused', Buffer.from(archive), { wait: true }).expect(422)).body.detail).toMatch(
    message,
  );
});
