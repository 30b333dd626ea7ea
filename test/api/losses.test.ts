import { loadModel } from '../../src';
import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { asRows, generatePolicies } from '../support/policies';
import { startService, trip, type Service } from '../support/service';

const policies = generatePolicies(8000, 1);
const later = generatePolicies(3000, 2);
const features = ['age', 'power', 'region'];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

let service: Service;
beforeAll(async () => {
  service = await startService();
  const rows = asRows(policies).map((row, i) => (i < 30 ? { ...row, years: i % 2 ? 0 : null } : row));
  await service.upload('policies', JSON.stringify(rows));
});
afterAll(() => service.stop());

const train = (model: string, training: object) =>
  service.train({ model, dataset: 'policies', features, ...training });
const send = (model: string, rows: object[], query = {}) =>
  service.http.post(`/v1/models/${model}/predict`).query(query).send({ rows });
const predict = async (model: string, rows: object[] = asRows(later), query = {}) =>
  (await send(model, rows, query).expect(200)).body.predictions;
const refusal = async (training: object) =>
  (
    await service.http
      .post('/v1/trainings?wait=true')
      .send({ model: 'no', dataset: 'policies', target: 'claims', features, ...training })
  ).body;

describe('a Poisson model with an exposure', () => {
  let version;
  beforeAll(
    async () =>
      (version = await train('claims', {
        target: 'claims',
        loss: 'poisson',
        exposure: 'years',
        interval: 0.8,
      })),
  );

  it('is the default model, and finds the true rates', async () => {
    expect(version).toMatchObject({ loss: 'poisson', exposure: 'years', members: expect.any(Array) });
    const errors = (await predict('claims')).map(({ value }, i) =>
      Math.abs(Math.log(value / later[i].years / later[i].truth.rate)),
    );
    expect(mean(errors)).toBeLessThan(0.12);
    expect(version.metrics.test.deviance).toBeLessThan(version.metrics.baseline.deviance);
    expect(version.metrics.test.devianceExplained).toBeGreaterThan(
      version.metrics.baseline.devianceExplained,
    );
  });

  it('counts the rows without an exposure, in training and in an evaluation', async () => {
    const warning = '30 rows are left out because their exposure "years" is 0 or missing.';
    expect(version.warnings).toContain(warning);
    const evaluation = await service.result(
      service.http.post('/v1/models/claims/evaluations').send({ dataset: 'policies' }),
    );
    expect(evaluation.warnings).toContain(warning);
    expect(evaluation.metrics.test).toMatchObject({ rows: 7970, deviance: expect.any(Number) });
  });

  it('predicts in proportion to the exposure, and explains the logarithm', async () => {
    const rows = [1, 3, 0].map((years) => ({ age: 30, power: 90, region: 'city', years }));
    const [one, three, none] = await predict('claims', rows, { explain: true });
    expect([three.value / one.value, none.value]).toEqual([expect.closeTo(3, 12), 0]);
    const total = Object.values<number>(three.contributions).reduce(
      (sum, part) => sum + part,
      three.baseValue,
    );
    expect([total, three.contributions.years]).toEqual(
      [Math.log(three.value), Math.log(3)].map((x) => expect.closeTo(x, 9)),
    );
  });

  it('gives quantiles of 0 for no exposure, also through ONNX', async () => {
    const rows = Array.from({ length: 300 }, (_, i) => ({ x: i % 7, years: 1 + (i % 2), y: 5 + (i % 11) }));
    await service.upload('even', JSON.stringify(rows));
    const training = { loss: 'gamma', exposure: 'years', quantiles: [0.9], params: { maxIter: 2 } };
    await service.train({ model: 'even', dataset: 'even', target: 'y', ...training });
    const asked = [0, 1].map((years) => ({ x: 1, years }));
    const ours = (await predict('even', asked)).map(({ quantiles }) => quantiles['0.9']);
    expect(ours).toEqual([0, expect.closeTo(14, -0.7)]);
    const exported = service.http.get('/v1/models/even/versions/latest/export?format=onnx');
    const { body: file } = await exported.responseType('blob');
    const imports = service.http.post('/v1/models/even-onnx/imports?output=quantiles');
    await service.result(imports.type('application/octet-stream').send(file));
    expect((await predict('even-onnx', asked)).map(({ value }) => value)).toEqual([
      0,
      expect.closeTo(ours[1], 4),
    ]);
  });

  it.each([null, -1])('refuses the exposure %s', async (years) => {
    const { body } = await send('claims', [{ age: 30, power: 90, region: 'city', years }]).expect(400);
    expect(body.errors).toEqual([expect.objectContaining({ row: 0, field: 'years' })]);
  });

  it('ranks a search and a promotion by its deviance', async () => {
    const training = { target: 'claims', loss: 'poisson', exposure: 'years', algorithm: 'linear-regression' };
    await train('ranked', { ...training, params: { regParam: 100 }, promote: 'always' });
    const { search, promotion } = await train('ranked', {
      ...training,
      search: { grid: { regParam: [100, 0] } },
      promote: 'if-better',
    });
    expect(search).toMatchObject({ metric: 'deviance', winner: { params: { regParam: 0 } } });
    expect(promotion).toMatchObject({ metric: 'deviance', promoted: true });
  });
});

it.each([
  ['gamma', 0.7 ** 2 / 2],
  ['absolute', 0],
])('fits a log-normal price by the loss %s, whose aim is known', async (loss, shift) => {
  await train(loss, { target: 'price', loss });
  const errors = (await predict(loss)).map(
    ({ value }, i) => Math.log(value) - later[i].truth.logPrice - shift,
  );
  expect(Math.abs(mean(errors))).toBeLessThan(0.05);
  expect(mean(errors.map(Math.abs))).toBeLessThan(0.12);
});

it("keeps the total of a cost that is mostly 0, by Tweedie's loss", async () => {
  const version = await train('cost', {
    target: 'cost',
    loss: 'tweedie',
    tweediePower: 1.4,
    exposure: 'years',
  });
  expect(version.tweediePower).toBe(1.4);
  const truth = mean(
    later.map(({ years, truth }) => years * truth.rate * Math.exp(truth.logPrice + 0.7 ** 2 / 2)),
  );
  expect(Math.abs(mean((await predict('cost')).map(({ value }) => value)) / truth - 1)).toBeLessThan(0.15);
});

describe.each(['squared', 'gamma'])('quantiles under the loss %s', (loss) => {
  const model = `quantiles-${loss}`;
  const normal = { '0.1': -1.2816, '0.5': 0, '0.9': 1.2816 };
  beforeAll(() =>
    train(model, {
      target: 'price',
      loss,
      quantiles: [0.9, 0.1, 0.5, 0.51],
      interval: 0.8,
      monotone: { age: 'increasing' },
    }),
  );

  it('are calibrated, near the true ones and in order', async () => {
    const answers = await predict(model);
    for (const [level, z] of Object.entries(normal)) {
      const share = mean(answers.map(({ quantiles }, i) => Number(later[i].price <= quantiles[level])));
      expect(Math.abs(share - Number(level))).toBeLessThan(0.03);
      const errors = answers.map(({ quantiles }, i) =>
        Math.abs(quantiles[level] / Math.exp(later[i].truth.logPrice + 0.7 * z) - 1),
      );
      expect(mean(errors)).toBeLessThan(0.15);
    }
    const lists = answers.map(({ quantiles }) =>
      ['0.1', '0.5', '0.51', '0.9'].map((level) => quantiles[level]),
    );
    expect(lists).toEqual(lists.map((list) => list.toSorted((a, b) => a - b)));
    expect(Math.min(...answers.map(({ interval }) => interval[0]))).toBeGreaterThanOrEqual(0);
  });

  it('never fall with a monotone feature, and nor does the interval', async () => {
    for (const policy of asRows(later).slice(0, 10)) {
      const answers = await predict(
        model,
        Array.from({ length: 90 }, (_, age) => ({ ...policy, age })),
      );
      const rows = answers.map(({ value, interval, quantiles }) => [
        value,
        ...interval,
        ...Object.values(quantiles),
      ]);
      for (let age = 1; age < rows.length; age++)
        expect(rows[age].filter((x, k) => x < rows[age - 1][k])).toEqual([]);
    }
  });

  it('are the same as tensors, in a scored file and in process', async () => {
    const row = { age: 30, power: 90, region: 'city' };
    const [{ quantiles }] = await predict(model, [row]);
    const inputs = Object.entries(row).map(([name, value]) => ({
      name,
      shape: [1],
      datatype: name === 'region' ? 'BYTES' : 'FP64',
      data: [value],
    }));
    const { outputs } = (await service.http.post(`/v2/models/${model}/infer`).send({ inputs }).expect(200))
      .body;
    expect(outputs.find(({ name }) => name === 'quantiles')).toMatchObject({
      shape: [1, 4],
      data: Object.values(quantiles),
    });
    const scoring = await service.result(
      service.http
        .post(`/v1/models/${model}/scorings`)
        .type('text/csv')
        .send('age,power,region\n30,90,city\n'),
    );
    const [names, cells] = (await service.http.get(scoring.download)).text
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(Number(cells[names.indexOf('quantile_0.9')])).toBe(quantiles['0.9']);
    const file = (await service.http.get(`/v1/models/${model}/versions/latest/export?format=json`)).body;
    expect(loadModel(file).predict([row]).predictions[0].quantiles).toEqual(quantiles);
  });
});

it.each([
  [undefined, 0],
  [0.05, 0.05],
])('with the floor %s, predicts nothing below %d', async (floor, least) => {
  await train('floor', { target: 'claims', algorithm: 'linear-regression', floor });
  expect(Math.min(...(await predict('floor')).map(({ value }) => value))).toBe(least);
});

it('has no floor when asked for none', async () => {
  await train('floor', { target: 'claims', algorithm: 'linear-regression', floor: null });
  expect(Math.min(...(await predict('floor')).map(({ value }) => value))).toBeLessThan(0);
});

it.each([
  ['claims', 'poisson'],
  ['price', 'gamma'],
  ['cost', 'tweedie'],
  ['years', undefined],
])('hints for %s at the loss %s', async (target, loss) => {
  const { warnings } = await train('hinted', { target, params: { maxIter: 2 } });
  expect(/"loss": "(\w+)"/.exec(warnings.join())?.[1]).toBe(loss);
});

it('names the rows that a loss cannot take', async () => {
  const { status, errors } = await refusal({ loss: 'gamma' });
  const zeros = [...policies.keys()].filter((row) => policies[row].claims === 0);
  expect([status, errors.map(({ row }) => row)]).toEqual([422, zeros.slice(0, 20)]);
});

it.each([
  [{ loss: 'poisson', algorithm: 'random-forest' }, 'loss'],
  [{ loss: 'absolute', algorithm: 'linear-regression' }, 'loss'],
  [{ loss: 'poisson', target: 'region', features: ['age'] }, 'loss'],
  [{ loss: 'poisson', tweediePower: 1.5 }, 'tweediePower'],
  [{ loss: 'tweedie', tweediePower: 2 }, 'tweediePower'],
  [{ exposure: 'years' }, 'exposure'],
  [{ loss: 'poisson', exposure: 'region' }, 'exposure'],
  [{ quantiles: [0.5, 1] }, 'quantiles'],
  [{ quantiles: [0.5, 0.5] }, 'quantiles'],
  [{ monotone: { age: 'up' } }, 'monotone.age'],
  [{ monotone: { prototype: 'increasing' } }, 'monotone.prototype'],
  [{ derive: { constructor: 'age * 2' } }, 'derive.constructor'],
  [{ derive: { valueOf: 'age * 2' } }, 'derive.valueOf'],
  [{ monotone: { region: 'increasing' } }, 'monotone.region'],
  [{ monotone: { years: 'increasing' } }, 'monotone.years'],
  [{ monotone: { age: 'increasing' }, derive: { ratio: 'power / age' } }, 'monotone.age'],
  [{ monotone: { age: 'increasing' }, algorithm: 'linear-regression' }, 'monotone'],
])('refuses %j by name', async (training, field) => {
  expect(await refusal(training)).toMatchObject({ status: 400, errors: [{ field }] });
});

it.each([16, 17, 60])('gives each of %i shops its weighted mean', async (shops) => {
  const rows = Array.from({ length: 100 * shops }, (_, i) => {
    const [shop, isHeavy] = [i % shops, Math.floor(i / shops) % 2 === 0];
    return { shop: `s${shop}`, w: isHeavy ? 9 : 1, y: isHeavy === (shop % 2 === 0) ? 100 : 0 };
  });
  await service.upload(`shops${shops}`, JSON.stringify(rows));
  await service.train({
    model: 'shops',
    dataset: `shops${shops}`,
    target: 'y',
    task: 'regression',
    weight: 'w',
    split: { testFraction: 0 },
  });
  const answers = await predict('shops', [{ shop: 's2' }, { shop: 's3' }]);
  expect(answers.map(({ value }, i) => Math.abs(value - [90, 10][i]) < 5)).toEqual([true, true]);
});

it.each([
  ['a sum', ({ age, power }) => age + power, '"age", "power"'],
  ['a longer sum', ({ age, power, price }) => age + power - price, '"age", "power", "price"'],
  ['a rounded product', ({ power, price }) => Math.round(100 * power * price) / 100, '"power", "price"'],
])('warns of a target that is %s of other columns', async (name, formula, columns) => {
  const dataset = name.replaceAll(' ', '-');
  await service.upload(dataset, JSON.stringify(asRows(later).map((row) => ({ ...row, y: formula(row) }))));
  const { warnings } = await service.train({ model: 'leak', dataset, target: 'y', params: { maxIter: 2 } });
  expect(warnings).toContainEqual(expect.stringContaining(`by arithmetic from ${columns},`));
});

it('gives a cash trip quantiles of exactly 0, and card trips calibrated ones', async () => {
  await service.upload('trips', generatedTripsCsv(6000, 1));
  for (const [model, target, more] of [
    ['tipped', 'tipped', { params: { maxIter: 2 } }],
    ['tip-amount', 'tip_amount', { quantiles: [0.25, 0.5, 0.9] }],
  ] as const)
    await service.train({ model, dataset: 'trips', target, ...more });
  const { body } = await service.http
    .post('/v1/tips/predict')
    .send({ ...trip, payment_type: 'CSH' })
    .expect(200);
  expect(body.quantiles).toEqual({ '0.25': 0, '0.5': 0, '0.9': 0 });
  await service.upload('later-trips', generatedTripsCsv(6000, 2));
  const { segments } = await service.result(
    service.http
      .post('/v1/models/tip-amount/evaluations')
      .send({ dataset: 'later-trips', by: ['payment_type'] }),
  );
  const { quantiles } = segments.find(({ values }) => values.payment_type === 'CRD').metrics;
  expect(quantiles.map(({ level, below }) => Math.abs(below - level) < 0.04)).toEqual([true, true, true]);
});
