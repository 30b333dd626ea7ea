import { readFileSync } from 'node:fs';
import { loadModel } from '../../src';
import { createRandom } from '../../src/ml/random';
import { describeRealData, realData } from '../support/real-data';
import { startService, type Service } from '../support/service';

let service: Service;
beforeAll(async () => (service = await startService()));
afterAll(() => service.stop());

const random = createRandom(1);
const noise = () => random() + random() + random() - 1.5;
const dayOf = (day: number) => new Date(Date.UTC(2021, 0, 1 + day)).toISOString().slice(0, 10);
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);
const upload = (name: string, rows: object[]) => service.upload(name, JSON.stringify(rows));
const train = (model: string, training: object) =>
  service.train({ model, dataset: model, target: 'y', ...training });
const ask = async (model: string, rows: object[], query = {}) =>
  (await service.http.post(`/v1/models/${model}/predict`).query(query).send({ rows }).expect(200)).body;

describe('daily sales of a small, a middling and a large shop', () => {
  const sizes = { 1: 10, 2: 300, 3: 10_000 };
  const week = [1, 1.5, 1.3, 0.8, 0.8, 0.8, 0.9];
  const truthOf = (shop: number, day: number, promo: boolean) =>
    sizes[shop] * week[day % 7] * (1 + day / 1000) * (promo ? 1.4 : 1);
  const salesOn = (days: number[]) =>
    days.flatMap((day) =>
      [1, 2, 3].map((shop) => {
        const promo = random() < 0.15;
        return { day: dayOf(day), shop, promo, y: truthOf(shop, day, promo) * (1 + 0.1 * noise()) };
      }),
    );
  const [past, later] = [salesOn(range(0, 400)), salesOn(range(400, 428))];
  const settings = { time: 'day', series: ['shop'], horizon: 'P28D' };
  let version;
  beforeAll(async () => {
    await Promise.all([upload('sales', past.toReversed()), upload('later-sales', later)]);
    version = await train('sales', { ...settings, interval: 0.8, quantiles: [0.1, 0.9] });
  });

  it('tests on the last horizon, and then learns from it', () => {
    expect(version.split).toMatchObject({ trainingRows: 3 * 372, testRows: 3 * 28 });
    expect(version.time).toEqual({
      column: 'day',
      horizon: 'P28D',
      series: ['shop'],
      testFrom: dayOf(372),
      trainedUntil: dayOf(399),
    });
    expect(version.warnings).toEqual([expect.stringContaining(`before ${dayOf(372)}`)]);
  });

  it("has last week's value as its baseline, in its test and in an evaluation", async () => {
    const errorOf = (before: typeof past, after: typeof past) =>
      mean(after.map(({ y }, i) => Math.abs(y - before[before.length - 21 + (i % 21)].y)));
    expect(version.metrics.baseline.mae).toBeCloseTo(errorOf(past.slice(0, -84), past.slice(-84)), 6);
    const { metrics } = await service.result(
      service.http.post('/v1/models/sales/evaluations').send({ dataset: 'later-sales' }),
    );
    expect(metrics.baseline.mae).toBeCloseTo(errorOf(past, later), 6);
    expect(metrics.test.mae).toBeLessThan(metrics.baseline.mae / 2);
  });

  it('gives each shop errors and intervals of its own size, with no warning', async () => {
    const { predictions, warnings } = await ask('sales', later);
    expect(warnings).toEqual([]);
    for (const shop of [1, 2, 3]) {
      const own = later.flatMap((row, i) => (row.shop === shop ? { ...row, ...predictions[i] } : []));
      expect(mean(own.map(({ y, value }) => Math.abs(value / y - 1)))).toBeLessThan(0.06);
      expect(mean(own.map(({ value, interval }) => (interval[1] - interval[0]) / value))).toBeLessThan(0.25);
    }
    const covered = mean(
      later.map(({ y }, i) => Number(predictions[i].interval[0] <= y && y <= predictions[i].interval[1])),
    );
    expect(Math.abs(covered - 0.8)).toBeLessThan(0.12);
    expect(
      Math.abs(mean(later.map(({ y }, i) => Number(y <= predictions[i].quantiles['0.9']))) - 0.9),
    ).toBeLessThan(0.09);
  });

  it('widens its interval with the distance ahead', async () => {
    const { predictions } = await ask(
      'sales',
      [400, 407, 421].map((day) => ({ day: dayOf(day), shop: 2, promo: false })),
    );
    const [near, middle, far] = predictions.map(({ interval }) => interval[1] - interval[0]);
    expect([near < middle, middle < far]).toEqual([true, true]);
  });

  it('warns of a row beyond the horizon, and of an unknown shop', async () => {
    const rows = [
      { day: dayOf(427), shop: 1 },
      { day: dayOf(428), shop: 1 },
      { day: dayOf(401), shop: 9 },
    ];
    const { warnings } = await ask(
      'sales',
      rows.map((row) => ({ ...row, promo: false })),
    );
    expect(warnings).toContainEqual({ row: 1, field: 'day', message: expect.stringContaining('horizon') });
    expect(warnings).toContainEqual({ row: 2, field: 'shop', message: expect.stringContaining('no series') });
    expect(warnings.map(({ row }) => row)).not.toContain(0);
  });

  it('answers a day of the past at the level of that time', async () => {
    const { predictions } = await ask('sales', [{ day: dayOf(60), shop: 3, promo: false }]);
    expect(Math.abs(predictions[0].value / truthOf(3, 60, false) - 1)).toBeLessThan(0.1);
  });

  it('explains exactly, and answers alike in process and one row at a time', async () => {
    const { predictions } = await ask('sales', later, { explain: true });
    for (const { value, baseValue, contributions } of predictions)
      expect(
        Object.values<number>(contributions).reduce((sum, part) => sum + part, baseValue) / value,
      ).toBeCloseTo(1, 9);
    const model = loadModel(
      (await service.http.get('/v1/models/sales/versions/latest/export?format=json')).body,
    );
    expect(later.map((row) => model.predict([row], { explain: true }).predictions[0])).toEqual(predictions);
    await service.http.get('/v1/models/sales/versions/latest/export?format=onnx').expect(422);
  });

  it.each([
    { loss: 'gamma', interval: 0.8 },
    { loss: 'squared' },
    { algorithm: 'linear-regression', interval: 0.8 },
    { algorithm: 'random-forest', search: { grid: { maxDepth: [2, 5] } } },
    { params: { validationFraction: 0.1 }, split: { testFraction: 0.1 } },
  ])('also forecasts with %j', async (more) => {
    await train('other', { dataset: 'sales', ...settings, ...more });
    const { predictions } = await ask('other', later);
    expect(mean(later.map(({ y }, i) => Math.abs(predictions[i].value / y - 1)))).toBeLessThan(0.07);
  });

  it('is told to name its time when it does not', async () => {
    const { warnings, split } = await train('shuffled', { dataset: 'sales', params: { maxIter: 2 } });
    expect(warnings).toContainEqual(expect.stringMatching(/"day".*set "time"/));
    expect(split.testFraction).toBe(0.25);
  });

  it.each([
    [{ series: ['shop'] }, 'series'],
    [{ horizon: 'P1D' }, 'horizon'],
    [{ time: 'day', horizon: '28 days' }, 'horizon'],
    [{ time: 'day', horizon: 'P0D' }, 'horizon'],
    [{ time: 'shop', horizon: 'P1D' }, 'horizon'],
    [{ time: 'y' }, 'time'],
    [{ time: 'day', series: ['y'] }, 'series'],
    [{ time: 'day', split: { groupBy: 'shop' } }, 'split'],
  ])('refuses %j by name', async (training, field) => {
    const { body } = await service.http
      .post('/v1/trainings')
      .send({ model: 'no', dataset: 'sales', target: 'y', ...training })
      .expect(400);
    expect(body.errors).toEqual([expect.objectContaining({ field })]);
  });
});

it.each([{}, { horizon: 'P7D' }])('continues a straight line, with %j', async (more) => {
  const name = `line${Object.keys(more).length}`;
  await upload(
    name,
    range(0, 730).map((day) => ({ day: dayOf(day), y: day })),
  );
  await train(name, { time: 'day', ...more });
  expect((await ask(name, [{ day: dayOf(730) }])).predictions[0].value).toBeCloseTo(730, 1);
});

it('counts the horizon of month ends in months, and a rate by its exposure', async () => {
  const monthEnd = (month: number) => new Date(Date.UTC(2015, month + 1, 0)).toISOString().slice(0, 10);
  const rateOf = (month: number) => (month % 12 === 11 ? 3 : 1);
  const rows = range(0, 66).map((month) => {
    const insured = 500 + Math.round(1000 * random());
    return { month: monthEnd(month), insured, y: Math.round(insured * rateOf(month) * (1 + 0.03 * noise())) };
  });
  await upload('claims', rows);
  const { split } = await train('claims', {
    time: 'month',
    series: [],
    horizon: 'P6M',
    loss: 'poisson',
    exposure: 'insured',
  });
  expect(split.testRows).toBe(6);
  const { predictions, warnings } = await ask(
    'claims',
    [70, 71].map((month) => ({ month: monthEnd(month), insured: 100 })),
  );
  expect([predictions.map(({ value }) => Math.round(value / 20)), warnings]).toEqual([[5, 15], []]);
});

it('validates classes forwards, so that a level that mattered only for a day is not relied on', async () => {
  const rows = range(0, 6000).map((i) => {
    const [day, x] = [Math.floor(i / 20), noise()];
    return {
      day: dayOf(day),
      x,
      batch: `b${day}`,
      y: x + Math.sin(day * day) + noise() > 0 ? 'late' : 'fine',
    };
  });
  await upload('events', rows);
  const { metrics, importances, time } = await train('events', {
    time: 'day',
    features: ['x', 'batch'],
    thresholdMetric: 'f1',
  });
  expect(time).toEqual({ column: 'day', testFrom: dayOf(225), trainedUntil: dayOf(299) });
  expect(importances[0]).toEqual({ feature: 'x', importance: expect.closeTo(1, 6) });
  expect(metrics.test.auc).toBeGreaterThan(0.7);
});

it('takes the time of trips', async () => {
  await service.upload('trips');
  const version = await train('trips', {
    target: 'tip_amount',
    time: 'pickup_datetime',
    horizon: 'P7D',
    interval: 0.8,
  });
  expect(version.time.testFrom < version.time.trainedUntil).toBe(true);
  expect(version.metrics.test.r2).toBeGreaterThan(version.metrics.baseline.r2);
});

it.each(['p', ''])(
  'suggests groupBy for patients, named by %j and a number, whose rows share one coin toss',
  async (prefix) => {
    const rows = range(0, 200).flatMap((patient) => {
      const y = random() < 0.5;
      return range(0, 6).map(() => ({ patient: prefix ? prefix + patient : patient, reading: noise(), y }));
    });
    await upload(`patients${prefix}`, rows);
    const { warnings } = await train(`patients${prefix}`, { params: { maxIter: 2 } });
    expect(warnings).toContainEqual(expect.stringMatching(/same "patient".*"split.groupBy"/));
  },
);

it('warns of an interval that fails on the test rows', async () => {
  await upload(
    'shifted',
    range(0, 1200).map((i) => ({
      part: Number(i >= 900),
      x: i % 10,
      y: (i % 10) + (i >= 900 ? 3 : 1) * noise(),
    })),
  );
  const { warnings } = await train('shifted', { interval: 0.8, split: { column: 'part', testFrom: 1 } });
  expect(warnings).toContainEqual(expect.stringMatching(/80% intervals hold only [23]\d%/));
});

it('warns of a value far outside the training rows, and not of ordinary ones', async () => {
  const rowsOf = (length: number) =>
    range(0, length).map(() => ({
      age: 18 + Math.floor(70 * random()),
      income: Math.exp(10 + 3 * noise()),
      joined: dayOf(Math.floor(700 * random())),
      y: noise(),
    }));
  await upload('people', rowsOf(1000));
  await train('people', { params: { maxIter: 2 } });
  const ordinary = rowsOf(2000);
  const odd = [{ age: 250 }, { joined: '2035-01-01' }, { joined: dayOf(760) }].map((change) => ({
    ...ordinary[0],
    ...change,
  }));
  const { warnings } = await ask('people', [...odd, ...ordinary]);
  expect(warnings).toEqual(
    ['age', 'joined'].map((field, row) => ({ row, field, message: expect.stringContaining('far outside') })),
  );
});

describeRealData('on real records', () => {
  it('tests on the last month of flights, whose date comes in parts', async () => {
    await service.upload('flights', readFileSync(realData('flights', 'pnw-2014', 'flights.csv.gz')));
    const settings = { time: 'fl_date', horizon: 'P1M', params: { maxIter: 20, validationFraction: 0.1 } };
    const { time, metrics } = await train('flights', { target: 'arr_del15', ...settings });
    expect(time).toMatchObject({ testFrom: '2014-12-01', trainedUntil: '2014-12-31' });
    expect(metrics.test.auc).toBeGreaterThan(0.55);
  });

  it("tells that Chicago's daily rides are a series", async () => {
    await service.upload('rides', readFileSync(realData('tables', 'cta.csv.gz')));
    const { warnings } = await train('rides', {
      target: 'total_rides',
      features: ['service_date', 'day_type'],
      params: { maxIter: 2 },
    });
    expect(warnings).toContainEqual(expect.stringMatching(/"service_date".*set "time"/));
  });
});
