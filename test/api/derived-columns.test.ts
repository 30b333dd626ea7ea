import { loadModel } from '../../src';
import { startService, trip, type Service } from '../support/service';

let service: Service;
const derive = {
  per_mile: 'fare_amount / trip_distance',
  card_fare: "payment_type == 'CRD' ? fare_amount : 0",
};
const trips = [
  trip,
  { ...trip, fare_amount: 52, trip_distance: 17 },
  { ...trip, trip_distance: 0 },
  { ...trip, payment_type: 'cash' },
];

beforeAll(async () => {
  service = await startService();
  await service.upload('trips');
});
afterAll(() => service.stop());

const train = (model: string, training: object) =>
  service.train({ model, dataset: 'trips', target: 'tip_amount', ...training });
const predict = async (model: string, rows: object[], query = {}) =>
  (await service.http.post(`/v1/models/${model}/predict`).query(query).send({ rows }).expect(200)).body
    .predictions;

describe('a tip model with a derived fare per mile', () => {
  let version, values: number[];
  beforeAll(async () => {
    version = await train('tip', { derive });
    values = (await predict('tip', trips)).map(({ value }) => value);
  });

  it('lists it among its features, and not among its inputs', () => {
    expect(version).toMatchObject({
      derive,
      features: expect.arrayContaining(['per_mile']),
      members: expect.any(Array),
    });
    expect(version.inputs.map(({ name }) => name)).not.toContain('per_mile');
    expect(version.importances.find(({ feature }) => feature === 'card_fare').importance).toBeGreaterThan(
      0.1,
    );
  });

  it('answers raw trips alike as tensors, in a scored file and in process', async () => {
    const inputs = Object.entries(trip).map(([name, value]) => ({
      name,
      shape: [trips.length],
      datatype: typeof value === 'string' ? 'BYTES' : 'FP64',
      data: trips.map((row) => row[name]),
    }));
    const { outputs } = (await service.http.post('/v2/models/tip/infer').send({ inputs }).expect(200)).body;
    expect(outputs[0].data).toEqual(values);

    const csv = [Object.keys(trip), ...trips.map(Object.values)].join('\n');
    const scoring = await service.result(
      service.http.post('/v1/models/tip/scorings').type('text/csv').send(csv),
    );
    const [names, ...lines] = (await service.http.get(scoring.download)).text
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(lines.map((cells) => Number(cells[names.indexOf('prediction')]))).toEqual(values);

    const file = (await service.http.get('/v1/models/tip/versions/latest/export?format=json')).body;
    expect(
      loadModel(file)
        .predict(trips)
        .predictions.map(({ value }) => value),
    ).toEqual(values);
  });

  it('explains it under its own name', async () => {
    const [{ value, baseValue, contributions }] = await predict('tip', [trip], { explain: true });
    expect(contributions.card_fare).not.toBe(0);
    expect(Object.values<number>(contributions).reduce((sum, part) => sum + part, baseValue)).toBeCloseTo(
      value,
      9,
    );
  });

  it('is refused as ONNX by the name of the column that reads a category', async () => {
    const { body } = await service.http.get('/v1/models/tip/versions/latest/export?format=onnx').expect(422);
    expect(body.detail).toMatch(/"card_fare".*"payment_type"/);
  });
});

it('learns from a derived column alone, and takes a division by zero as missing', async () => {
  const rows = Array.from({ length: 200 }, (_, i) => ({
    'Total Price': 10 + i,
    n: 1 + (i % 7),
    y: (3 * (10 + i)) / (1 + (i % 7)),
  }));
  await service.upload('ratios', JSON.stringify(rows));
  const training = {
    dataset: 'ratios',
    target: 'y',
    algorithm: 'linear-regression',
    split: { testFraction: 0 },
  };
  const version = await train('ratio', {
    ...training,
    derive: { each: '`Total Price` / n' },
    features: ['each'],
  });
  expect(version.coefficients).toEqual([
    expect.objectContaining({ feature: 'each', coefficient: expect.closeTo(3, 6) }),
  ]);
  const answers = await predict('ratio', [
    { 'Total Price': 1000, n: 4 },
    { 'Total Price': 5, n: 0 },
  ]);
  const mean = rows.reduce((sum, { y }) => sum + y, 0) / rows.length;
  expect(answers.map(({ value }) => value)).toEqual([expect.closeTo(750, 4), expect.closeTo(mean, 4)]);
});

it('leaves out the excluded features, and says so', async () => {
  const params = { maxIter: 2 };
  const [all, fewer] = [
    await train('all', { params }),
    await train('fewer', { params, exclude: ['vendor_id'] }),
  ];
  expect(fewer.features).toEqual(all.features.filter((name) => name !== 'vendor_id'));
  expect(fewer.features.length).toBe(all.features.length - 1);
  expect(fewer.columns).toContainEqual({
    name: 'vendor_id',
    role: 'left-out',
    detail: expect.stringContaining('exclude'),
  });
});

it.each([
  [{ derive: { d: 'fare / 2' } }, 'derive.d', /no column "fare"/],
  [{ derive: { d: 'tip_amount / 2' } }, 'derive.d', /gives "tip_amount" away/],
  [{ derive: { d: 'tipped * 2' } }, 'derive.d', /gives "tip_amount" away/],
  [{ derive: { d: 'payment_type * 2' } }, 'derive.d', /holds text/],
  [{ derive: { d: 'fare_amount +' } }, 'derive.d', /cannot be read/],
  [{ derive: { d: '1 + 1' } }, 'derive.d', /reads no column/],
  [{ derive: { d: 'fare_amount', e: 'd * 2' } }, 'derive.e', /derived too/],
  [{ derive: { fare_amount: 'trip_distance' } }, 'derive.fare_amount', /name of a column/],
  [{ derive: { d: '1'.repeat(1001) } }, 'derive.d', /1000/],
  [{ exclude: ['sex'] }, 'exclude', /no column "sex"/],
  [{ exclude: ['vendor_id'], features: ['fare_amount'] }, 'exclude', /not both/],
])('refuses %#', async (training, field, message) => {
  const { body } = await service.http
    .post('/v1/trainings')
    .send({ model: 'no', dataset: 'trips', target: 'tip_amount', ...training })
    .expect(400);
  expect(body.errors).toEqual([{ field, message: expect.stringMatching(message) }]);
});
