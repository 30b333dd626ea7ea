import { loadModel } from '../../src';
import { createRandom, type Random } from '../../src/ml/random';
import { startService, type Service } from '../support/service';

let service: Service;
beforeAll(async () => void (service = await startService()));
afterAll(() => service.stop());

const FEW_TREES = { params: { maxIter: 60, maxDepth: 3 } };

/** Uploads generated rows, and trains a model of the same name for `y`. */
async function train(
  name: string,
  length: number,
  row: (i: number, random: Random) => object,
  request: object = FEW_TREES,
) {
  const random = createRandom(length);
  const rows = Array.from({ length }, (_, i) => row(i, random));
  const lines = [Object.keys(rows[0]), ...rows.map((each) => Object.values(each))].map((cells) =>
    cells.join(),
  );
  await service.upload(name, lines.join('\n'), { recipe: 'table' });
  return retrain(name, request);
}
const retrain = (name: string, request: object) =>
  service.train({ model: name, dataset: name, target: 'y', ...request });
const predict = async (model: string, rows: object[], query = {}) =>
  (await service.http.post(`/v1/models/${model}/predict`).query(query).send({ rows }).expect(200)).body;
const values = async (model: string, rows: object[]) =>
  (await predict(model, rows)).predictions.map(({ value }) => value);
const near = (expected: number[], digits: number) => expected.map((value) => expect.closeTo(value, digits));
const detailOf = (version, name: string) => version.columns.find((column) => column.name === name).detail;
const dayAfter = (days: number) => new Date(Date.UTC(2020, 0, 1 + days)).toISOString().slice(0, 10);

describe('a date', () => {
  let version;
  beforeAll(async () => {
    // 1 January 2020 was a Wednesday, so days 3 and 4 of each week are the weekend.
    const row = (i: number, random: Random) => ({
      when: dayAfter(i),
      noise: random(),
      y: i / 10 + ([3, 4].includes(i % 7) ? 50 : 0),
    });
    version = await train('days', 800, row, { algorithm: 'linear-regression' });
  });

  it('gives calendar parts and a trend, and is explained as one column', async () => {
    const { predictions } = await predict(
      'days',
      [900, 899].map((day) => ({ when: dayAfter(day), noise: 0.5 })),
      { explain: true },
    );
    expect(predictions.map(({ value }) => value)).toEqual(near([140, 139.9], 3));
    const [{ value, baseValue, contributions }] = predictions;
    expect(Object.keys(contributions).sort()).toEqual(['noise', 'when']);
    expect(baseValue + contributions.when + contributions.noise).toBeCloseTo(value, 6);
    expect(detailOf(version, 'when')).toMatch(/trend.*weekday/);
  });

  it('may be left out at prediction, or be unreadable, with a warning', async () => {
    const { predictions, warnings } = await predict('days', [{ noise: 0.5 }, { noise: 0.5, when: 'soon' }]);
    expect(predictions[1]).toEqual(predictions[0]);
    expect(warnings).toMatchObject([0, 1].map((row) => ({ row, field: 'when' })));
    await service.http.post('/v1/models/days/predict').type('text/csv').send('noise\n0.5\n').expect(200);
    await service.http
      .post('/v1/models/days/predict')
      .send({ rows: [{ when: dayAfter(1) }] })
      .expect(400);
  });

  it('means the same in a file, in an evaluation and in the exported model', async () => {
    const row = { when: dayAfter(33), noise: 0.25 };
    const { predictions } = await predict('days', [row]);
    const file = await service.http
      .post('/v1/models/days/predict')
      .type('text/csv')
      .send(`when,noise\n${row.when},0.25\n`);
    expect(file.body.predictions).toEqual(predictions);
    const exported = await service.http.get('/v1/models/days/versions/latest/export');
    expect(loadModel(exported.body).predict([row]).predictions).toEqual(predictions);
    const evaluation = await service.result(
      service.http.post('/v1/models/days/evaluations').send({ dataset: 'days' }),
    );
    expect(evaluation.metrics.test.rmse).toBeLessThan(1e-3);
  });

  it('is refused by name in an ONNX export', async () => {
    const { body } = await service.http.get('/v1/models/days/versions/latest/export?format=onnx').expect(422);
    expect(body.detail).toMatch(/ONNX cannot read.*"when"/);
  });

  it('gets a warning about a random split of a series, and none when split in time', async () => {
    const aboutTime = expect.stringMatching(/close in "when".*series in time/);
    expect(version.warnings).toContainEqual(aboutTime);
    const later = await retrain('days', {
      ...FEW_TREES,
      model: 'later',
      split: { column: 'when', testFrom: '2022-01-01' },
    });
    expect(later.warnings).not.toContainEqual(aboutTime);
    expect(later.importances[0].feature).toBe('when');
  });
});

it('learns from the words of a text that it never saw whole', async () => {
  const filler = 'the parcel came on a day in its box and was left by our door'.split(' ');
  const version = await train('reviews', 400, (i, random) => {
    const words = Array.from({ length: 7 }, () => filler[Math.floor(random() * filler.length)]);
    return { review: words.with(i % 7, i % 2 ? 'splendid' : 'awful').join(' '), y: i % 2 };
  });
  const { predictions, warnings } = await predict('reviews', [
    { review: 'Simply SPLENDID!' },
    { review: 'an awful thing' },
  ]);
  expect([predictions.map(({ value }) => value), warnings]).toEqual([[1, 0], []]);
  expect(version.inputs).toMatchObject([{ name: 'review', format: 'text' }]);
});

it('takes the number from an amount with a unit', async () => {
  await train('engines', 600, (i, random) => {
    const size = 800 + Math.floor(2000 * random());
    return { engine: i % 5 ? `${size} CC` : `${size} rotary`, y: Number(size >= 1800) };
  });
  expect(await values('engines', [{ engine: '998 CC' }, { engine: '2701 CC' }])).toEqual([0, 1]);
});

it('is helped by a category of many levels, by a pair of them, and never harmed by one', async () => {
  const version = await train('shops', 4000, (_, random) => {
    const [shop, item] = [25, 20].map((levels) => Math.floor(levels * random()));
    const surname = `s${Math.floor(1200 * random())}`;
    return {
      shop: `shop${shop}`,
      item: `item${item}`,
      surname,
      y: ((shop * item + item) % 7 < 3 ? 4 : 0) + random(),
    };
  });
  expect(detailOf(version, 'shop')).toContain('pair of levels with "item"');
  expect(version.metrics.test.r2).toBeGreaterThan(0.9);
  const noise = await retrain('shops', { features: ['surname'] });
  expect(noise.metrics.test.rmse).toBeLessThan(1.005 * noise.metrics.baseline.rmse);
  expect(noise.warnings).toContainEqual(expect.stringContaining('no better than its baseline'));
});

it('leaves out row numbers and identifiers, wherever they stand, and says so', async () => {
  const row = (i: number, random: Random) => ({
    size: random(),
    Order: i + 1,
    PID: 5e8 + ((i * 7919) % 1009),
    code: `c-${i}`,
    y: Number(i >= 100),
  });
  const version = await train('numbered', 200, row);
  expect(version.features).toEqual(['size']);
  for (const name of ['Order', 'PID', 'code']) {
    expect(version.warnings).toContainEqual(expect.stringMatching(`"${name}" is left out.*identifier`));
    expect(detailOf(version, name)).toContain('identifier');
  }
  expect((await retrain('numbered', { ...FEW_TREES, features: ['Order'] })).features).toEqual(['Order']);
});

describe('a figure that cannot be trusted', () => {
  it('is not made by rows that are repeated', async () => {
    const row = (i: number) => {
      const random = createRandom(i % 600);
      return { a: random(), b: random(), y: Number(random() < 0.5) };
    };
    const { metrics, warnings } = await train('copies', 3000, row, {});
    expect(Math.abs(metrics.test.auc - 0.5)).toBeLessThan(0.12);
    expect(warnings).toContainEqual(expect.stringMatching(/2400 of the 3000 rows are duplicates/));
  });

  it('is not made by rows of one group, with a split by group', async () => {
    const row = (i: number, random: Random) => ({
      patient: `p${i % 50}`,
      age: (i % 50) + random() / 2,
      y: createRandom(i % 50)(),
    });
    const deep = { params: { maxDepth: 8 } };
    expect((await train('visits', 1000, row, deep)).metrics.test.r2).toBeGreaterThan(0.9);
    const grouped = await retrain('visits', { ...deep, split: { groupBy: 'patient' } });
    expect(grouped).toMatchObject({ features: ['age'], split: { groupBy: 'patient' } });
    expect(grouped.split.testRows % 20).toBe(0);
    expect(grouped.metrics.test.r2).toBeLessThan(0.3);
  });

  it('gets a warning that names a feature which is the target on another scale', async () => {
    const { warnings } = await train('leaky', 400, (_, random) => {
      const [x, y] = [random(), random()];
      return { near: y + x / 2, logged: -Math.log(y), y };
    });
    expect(warnings).toEqual([expect.stringMatching(/^"logged" alone gives "y" away/)]);
  });

  it('gets a warning for a small test set', async () => {
    const { warnings } = await train('few', 60, (_, random) => ({ x: random(), y: random() }));
    expect(warnings).toContainEqual(expect.stringMatching(/test set has only \d+ rows/));
  });
});

describe('weights and thresholds', () => {
  const logistic = { algorithm: 'logistic-regression', split: { testFraction: 0 } };
  const chance = async () => (await predict('rare', [{ x: 0 }])).predictions[0].probability;
  // One row in ten is of class 1 where x is 0, and four in ten where it is 1.
  beforeAll(() =>
    train('rare', 1000, (i) => ({
      x: i % 2,
      w: (i >> 1) % 10 ? 1 : 9,
      y: Number((i >> 1) % 10 < (i % 2 ? 4 : 1)),
    })),
  );

  it.each([
    [{ weight: 'w' }, 0.5],
    [{ features: ['x'], classWeights: { 1: 4.5 } }, 1 / 3],
    [{ features: ['x'], classWeights: 'balanced' }, 0.25],
  ])('weighs the rows by %j', async (request, expected) => {
    expect((await retrain('rare', { ...logistic, ...request })).features).toEqual(['x']);
    expect(await chance()).toBeCloseTo(expected, 4);
  });

  it.each([logistic, {}])('chooses the threshold that is best for F1 with %j', async (request) => {
    const { threshold } = await retrain('rare', { ...request, features: ['x'], thresholdMetric: 'f1' });
    expect(threshold).toBeLessThan(0.42);
    expect(await values('rare', [{ x: 0 }, { x: 1 }])).toEqual([0, 1]);
  });

  it.each([
    [{ weight: 'nope' }, /no column "nope"/],
    [{ classWeights: { maybe: 2 } }, /never "maybe"/],
    [{ classWeights: { 1: -1 } }, /classWeights/],
    [{ threshold: 0.2, thresholdMetric: 'f1' }, /not both/],
    [{ split: { groupBy: 'x', column: 'w', testFrom: 2 } }, /not both/],
  ])('refuses %j', async (request, cause) => {
    const { body } = await service.http
      .post('/v1/trainings?wait=true')
      .send({ model: 'no', dataset: 'rare', target: 'y', ...request })
      .expect(400);
    expect(body.detail).toMatch(cause);
  });
});

it("gives a line's standard errors as the textbook does, and training metrics beside the test's", async () => {
  const ys = [2, 4, 5, 4, 5];
  const line = { algorithm: 'linear-regression', split: { column: 'part', testFrom: 1 }, features: ['x'] };
  const version = await train('line', 6, (i) => ({ x: i + 1, part: Number(i > 4), y: ys[i] ?? 9 }), line);
  // The residuals' squares sum to 2.4 on 3 degrees of freedom, and those of x about its mean of 3 to 10.
  expect(version.coefficients).toMatchObject([
    { coefficient: expect.closeTo(0.6, 6), standardError: expect.closeTo(Math.sqrt(0.8 / 10), 6) },
  ]);
  expect(version.interceptStandardError).toBeCloseTo(Math.sqrt(0.8 * (1 / 5 + 9 / 10)), 6);
  expect(version.metrics.training).toMatchObject({ rows: 5, r2: expect.closeTo(0.6, 6) });
  const penalised = await retrain('line', { ...line, params: { regParam: 0.1 } });
  expect(penalised.coefficients[0]).not.toHaveProperty('standardError');
});

it('never predicts a negative tip, on any route', async () => {
  await service.upload('trips');
  const request = {
    model: 'tip',
    dataset: 'trips',
    target: 'tip_amount',
    features: ['fare_amount', 'payment_type'],
  };
  const version = await service.train({ ...request, algorithm: 'linear-regression', interval: 0.8 });
  const row = { fare_amount: 2.5, payment_type: 'CSH' };
  const [{ value, interval, baseValue, contributions }] = (await predict('tip', [row], { explain: true }))
    .predictions;
  expect(baseValue + contributions.fare_amount + contributions.payment_type).toBeLessThan(0);
  expect([version.floor, value, interval[0]]).toEqual([0, 0, 0]);
  const inputs = [
    { name: 'fare_amount', datatype: 'FP64', shape: [1], data: [2.5] },
    { name: 'payment_type', datatype: 'BYTES', shape: [1], data: ['CSH'] },
  ];
  const { outputs } = (await service.http.post('/v2/models/tip/infer').send({ inputs })).body;
  expect(outputs.map(({ data }) => data[0])).toEqual([0, 0, interval[1]]);
});
