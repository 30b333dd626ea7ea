import { execFileSync } from 'node:child_process';
import { version as tipjarVersion } from '../../package.json';
import { eventually, startService, trip, type Service } from '../support/service';

let service: Service;
let dataset;
beforeAll(async () => {
  service = await startService();
  dataset = await service.upload('trips');
});
afterAll(() => service.stop());

const base = { model: 'm', dataset: 'trips', target: 'tip_amount' };
const linear = { ...base, algorithm: 'linear-regression' };
const endless = { ...base, model: 'endless', search: { auto: true, budgetSeconds: 600 } };
const table = (name: string, header: string, rows: number, row: (i: number) => unknown[]) =>
  service.upload(name, [header, ...Array.from({ length: rows }, (_, i) => row(i).join())].join('\n'), {
    recipe: 'table',
  });
const predict = async (model: string, rows: object[]) =>
  (await service.http.post(`/v1/models/${model}/predict`).send({ rows }).expect(200)).body;

async function running(training: object) {
  const { id } = (await service.http.post('/v1/trainings').send(training).expect(202)).body;
  await eventually(async () =>
    expect((await service.http.get(`/v1/jobs/${id}`)).body.progress).toBeGreaterThanOrEqual(0.1),
  );
  return id;
}

it('gives a training that follows others on the same dataset the model that it would get first', async () => {
  const variants = [
    linear,
    { ...linear, params: { regParam: 0.5 } },
    { ...linear, split: { seed: 9 } },
    { ...linear, features: ['fare_amount', 'passenger_count'] },
    { ...linear, features: ['fare_amount', 'passenger_count'], categorical: ['passenger_count'] },
    { ...linear, weight: 'passenger_count' },
    { ...linear, algorithm: 'random-forest', params: { numTrees: 3 } },
  ];
  const figuresOf = async (variant: object) => {
    const { metrics, inputs, warnings } = await service.train({ ...variant, model: 'in-turn' });
    return { test: metrics.test, inputs, warnings: warnings.filter((text) => !text.includes('version')) };
  };
  const inTurn = [];
  for (const variant of [...variants, linear]) inTurn.push(await figuresOf(variant));
  expect(new Set(inTurn.map(({ test }) => test.rmse)).size).toBe(variants.length);
  expect(inTurn.at(-1)).toEqual(inTurn[0]);
  // A dataset of another name shares nothing with the first.
  await service.upload('trips-again');
  for (const i of [1, 6])
    expect(await figuresOf({ ...variants[i], dataset: 'trips-again' })).toEqual(inTurn[i]);
});

it.each([
  ['gradient-boosting', 'tip_amount', 'r2'],
  ['gradient-boosting', 'tipped', 'auc'],
  ['random-forest', 'tip_amount', 'r2'],
  ['random-forest', 'tipped', 'auc'],
  ['decision-tree', 'tip_amount', 'r2'],
  ['linear-regression', 'tip_amount', 'r2'],
  ['logistic-regression', 'tipped', 'auc'],
])('trains %s for %s, with the baseline and the card-only figures', async (algorithm, target, metric) => {
  const { metrics, split } = await service.train({ ...base, algorithm, target });
  expect(metrics.test[metric]).toBeGreaterThan(metric === 'r2' ? metrics.baseline.r2 : 0.9);
  expect(metrics.test.rows).toBe(split.testRows);
  expect(metrics.cardOnly.rows).toBeLessThan(split.testRows);
  expect(metrics.cardOnly[metric]).toEqual(expect.any(Number));
});

it('records its lineage', async () => {
  const version = await service.train({ ...linear, params: { regParam: 0.1 }, split: { seed: 7 } });
  expect(version).toMatchObject({
    dataset: { name: 'trips', digest: dataset.digest },
    params: { regParam: 0.1 },
    split: { seed: 7, testFraction: 0.25 },
    tipjarVersion,
  });
  expect(version.version).toMatch(/^\d{8}T\d{6}\.\d{3}Z$/);
  expect(version.location).toMatch(
    new RegExp(`^http://127.0.0.1:\\d+/[^?]+/models/m/${version.version}/model.json$`),
  );
  expect(version.split.trainingRows + version.split.testRows).toBe(dataset.rows.kept);
  expect(version.split.testRows / dataset.rows.kept).toBeCloseTo(0.25, 1);
});

it('gives the same model for the same data, parameters and seed', async () => {
  const forest = { ...base, algorithm: 'random-forest', params: { numTrees: 3 } };
  const answers = [];
  for (const seed of [1, 1, 2]) {
    await service.train({ ...forest, split: { seed } });
    answers.push((await predict('m', [trip])).predictions[0].value);
  }
  expect(answers[1]).toBe(answers[0]);
  expect(answers[2]).not.toBe(answers[0]);
});

it('fits nothing on the test rows, and splits by a column', async () => {
  await table('years', 'year,x,colour,same,y', 60, (i) =>
    i < 40 ? [2011, i % 7, i % 2 ? 'red' : 'blue', 5, 3 * (i % 7) + 1] : [2012, i % 7, 'amber', i, 1000],
  );
  const version = await service.train({
    model: 'y',
    dataset: 'years',
    target: 'y',
    algorithm: 'linear-regression',
    features: ['x', 'colour', 'same'],
    split: { column: 'year', testFrom: 2012 },
  });
  expect(version.split).toMatchObject({ trainingRows: 40, testRows: 20 });
  expect(version.inputs).toMatchObject([{ name: 'x' }, { name: 'colour', levels: ['blue', 'red'] }]);
  expect(version.warnings).toContainEqual(expect.stringMatching(/"same" is left out: it is constant/));
  expect((await predict('y', [{ x: 10, colour: 'red' }])).predictions[0].value).toBeCloseTo(31, 4);
});

it('takes a target with two values of any spelling, and a number as a category', async () => {
  await table('churn', 'plan,left', 200, (i) => [i % 3, i % 3 === 1 ? 'Yes' : 'No']);
  const version = await service.train({
    model: 'c',
    dataset: 'churn',
    target: 'left',
    categorical: ['plan'],
    algorithm: 'logistic-regression',
  });
  expect(version).toMatchObject({ task: 'binary', classes: ['No', 'Yes'], inputs: [{ kind: 'category' }] });
  const { predictions } = await predict('c', [{ plan: 1 }, { plan: '2.0' }]);
  expect(predictions).toMatchObject([
    { value: 1, label: 'Yes' },
    { value: 0, label: 'No' },
  ]);
});

it('gives a null AUC with its reason when the test rows have one class', async () => {
  await table('lopsided', 'year,x,y', 50, (i) => [i < 40 ? 1 : 2, i % 5, i < 40 ? i % 2 : 1]);
  const { metrics } = await service.train({
    model: 'l',
    dataset: 'lopsided',
    target: 'y',
    features: ['x'],
    split: { column: 'year', testFrom: 2 },
  });
  expect(metrics.test).toMatchObject({ auc: null, undefinedReasons: { auc: expect.any(String) } });
});

it('tests nothing with testFraction 0, and samples with sampleFraction', async () => {
  const { metrics, split } = await service.train({
    ...linear,
    split: { testFraction: 0, sampleFraction: 0.25 },
  });
  expect([metrics, split.testRows]).toEqual([{}, 0]);
  expect(split.trainingRows / dataset.rows.kept).toBeCloseTo(0.25, 1);
});

it('lists each trial of a search, and refits the best', async () => {
  const { search, params } = await service.train({
    ...linear,
    search: { grid: { regParam: [100, 0.001] }, folds: 3 },
  });
  expect(search.trials).toMatchObject([{ params: { regParam: 100 } }, { params: { regParam: 0.001 } }]);
  expect(params.regParam).toBe(0.001);
});

it.each([
  ['a target of the wrong kind', { algorithm: 'logistic-regression' }, 400, /logistic-regression/],
  ['a regression of text', { target: 'traffic_time_bin', task: 'regression' }, 400, /traffic_time_bin/],
  ['an unknown target', { target: 'tips' }, 400, /no column "tips".*"tip_amount"/],
  ['an unknown algorithm', { algorithm: 'xgboost' }, 400, /gradient-boosting/],
  ['an unknown parameter', { params: { depth: 3 } }, 400, /depth/],
  ['a parameter out of range', { params: { maxDepth: -1 } }, 400, /maxDepth/],
  [
    'a leaking feature',
    { features: ['fare_amount', 'total_amount'] },
    400,
    /"total_amount" gives "tip_amount" away/,
  ],
  ['an unknown field', { feature: [] }, 400, /"feature" is not known/],
  ['a missing field', { target: undefined }, 400, /"target" is required/],
  ['half a split', { split: { column: 'weekday' } }, 400, /testFrom/],
  ['a split that leaves no test row', { split: { column: 'weekday', testFrom: 9 } }, 422, /0 to test on/],
  ['an unknown dataset', { dataset: 'nope' }, 404, /"nope".*"trips"/],
])('refuses %s, and stores nothing', async (_, change, status, cause) => {
  const { body } = await service.http
    .post('/v1/trainings?wait=true')
    .send({ ...base, model: 'refused', ...change })
    .expect(status);
  expect(body.detail).toMatch(cause);
  await service.http.get('/v1/models/refused').expect(404);
});

it('refuses to learn from a number so large that it would overflow', async () => {
  await table('huge', 'x,y', 20, (i) => [i ? i % 4 : '1e308', i]);
  const { body } = await service.http
    .post('/v1/trainings')
    .send({ model: 'h', dataset: 'huge', target: 'y' })
    .expect(422);
  expect(body.detail).toContain('"x" holds 1e+308');
});

it('cancels a running training, which leaves no version', async () => {
  const id = await running(endless);
  expect((await service.http.post(`/v1/jobs/${id}/cancel`).expect(200)).body.state).toBe('cancelled');
  await service.http.post(`/v1/jobs/${id}/cancel`).expect(409);
  await service.train(linear);
  await service.http.get('/v1/models/endless').expect(404);
});

(process.platform === 'win32' ? it.skip : it)(
  'fails the job of a trainer that crashes, and keeps serving',
  async () => {
    const id = await running(endless);
    const processes = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' }).split('\n');
    const trainers = processes
      .map((line) => line.trim().split(/\s+/))
      .filter(
        ([, parent, ...args]) => Number(parent) === service.child.pid && args.join().includes('job-process'),
      );
    for (const [pid] of trainers) process.kill(Number(pid), 'SIGKILL');

    await predict('m', [trip]);
    await eventually(async () =>
      expect((await service.http.get(`/v1/jobs/${id}`)).body).toMatchObject({
        state: 'failed',
        error: { status: 500 },
      }),
    );
    await service.train(linear);
  },
);

it("lists the algorithms with their parameters' ranges and defaults", async () => {
  const { items } = (await service.http.get('/v1/algorithms').expect(200)).body;
  expect(items.map(({ name }) => name).sort()).toEqual([
    'decision-tree',
    'gradient-boosting',
    'linear-regression',
    'logistic-regression',
    'random-forest',
  ]);
  expect(items.find(({ name }) => name === 'decision-tree').params).toContainEqual(
    expect.objectContaining({ name: 'maxRows', default: 2000 }),
  );
});
