import fc from 'fast-check';
import { evaluate } from '../../src/ml/metrics';
import { evaluationCurves } from '../../src/ml/metrics/curves';
import { Model } from '../../src/model/model';
import { partialDependence } from '../../src/model/partial-dependence';
import { objectRows } from '../../src/model/row-source';
import { cutsOf } from '../../web/views/models/cuts';
import { startService, trip, type Service } from '../support/service';

let service: Service;
const get = async (path: string, query = {}) =>
  (await service.http.get(`/v1/${path}`).query(query).expect(200)).body;
const predict = async (model: string, rows: object[]) =>
  (await service.http.post(`/v1/models/${model}/predict`).send({ rows }).expect(200)).body.predictions;
const csv = (rows: object[]) => [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))].join('\n');
const dayOf = (day: number) => new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10);

const orders = Array.from({ length: 900 }, (_, i) => {
  const [size, shop, day, kilos] = [(i * 37) % 101, (i * 7) % 90, (i * 11) % 200, (i * 13) % 40];
  const cost = size + ((shop * 17) % 50) + 20 * (day % 7) + 30 * (i % 2) + 2 * kilos;
  return { size, shop: `s${shop}`, day: dayOf(day), rush: i % 2 ? 'yes' : 'no', kilos: `${kilos} kg`, cost };
});
const trips = Array.from({ length: 60 }, (_, i) => ({
  ...trip,
  fare_amount: 5 + i,
  pickup_datetime: `2013-12-${10 + (i % 9)} ${10 + (i % 14)}:20:00`,
}));

beforeAll(async () => {
  service = await startService();
  await service.upload('orders', csv(orders));
  await service.upload('trips');
  await service.train({
    model: 'cost',
    dataset: 'orders',
    target: 'cost',
    derive: { square: 'size * size' },
  });
  const features = ['fare_amount', 'payment_type', 'pickup_datetime', 'pickup_hour', 'weekday'];
  await service.train({
    model: 'tip',
    dataset: 'trips',
    target: 'tip_amount',
    features,
    algorithm: 'linear-regression',
  });
});
afterAll(() => service.stop());

it.each([
  ['a number, with a column derived from it', 'cost', 'size', orders],
  ['a category of many levels', 'cost', 'shop', orders],
  ['a category of two', 'cost', 'rush', orders],
  ['a date', 'cost', 'day', orders],
  ['a number with a unit', 'cost', 'kilos', orders],
  ['a time that a recipe derives features from', 'tip', 'pickup_datetime', trips],
])(
  'gives as partial dependence the mean prediction with the value set, for %s',
  async (_, name, column, all: object[]) => {
    const model = new Model(await get(`models/${name}/versions/latest/export`, { format: 'json' }));
    const index = model.file.features.findIndex((feature) => feature.name === column);
    const feature = model.file.features[index];
    const cellOf = (value: number) => {
      if (feature.kind === 'category') return feature.levels[value];
      return feature.format === 'datetime' ? new Date(1000 * value).toISOString().slice(0, 19) : value;
    };
    let moves = false;
    await fc.assert(
      fc.asyncProperty(fc.shuffledSubarray(all, { minLength: 3, maxLength: 8 }), async (rows) => {
        const { grid, means } = await partialDependence(model, objectRows(rows as never), index, undefined);
        const answers = await predict(
          name,
          grid.flatMap((value) => rows.map((row) => ({ ...row, [column]: cellOf(value) }))),
        );
        grid.forEach((_, point) => {
          const own = answers.slice(point * rows.length, (point + 1) * rows.length);
          expect(means[0][point]).toBeCloseTo(
            own.reduce((sum, { value }) => sum + value, 0) / rows.length,
            8,
          );
        });
        moves ||= new Set(means[0]).size > 1;
      }),
      { numRuns: 10 },
    );
    expect(moves).toBe(true);
  },
);

it.each([true, false])(
  'stops the slider where a version gives its counts (the curve has cutoffs: %s)',
  (hasCutoffs) => {
    const score = fc.oneof(
      fc.constantFrom(0, 0.25, 0.5, 1),
      fc.double({ min: 0, max: 1, noNaN: true }).map(Math.abs),
    );
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.constantFrom(0, 1), score), { maxLength: 700, size: 'max' }),
        (drawn) => {
          const rows = [[0, 0.3], [1, 0.6], ...drawn];
          const [labels, scores] = [
            rows.map(([label]) => label),
            Float64Array.from(rows, ([, each]) => each),
          ];
          const countsAt = (threshold: number) => evaluate('binary', labels, scores, { threshold }).confusion;
          const roc = evaluationCurves('binary', labels, scores).roc.map((point) =>
            hasCutoffs ? point : { ...point, cutoff: undefined },
          );
          const cuts = cutsOf({ ...countsAt(0.5), threshold: 0.5 }, { roc });
          expect(cuts.length).toBeGreaterThan(1);
          for (const { threshold, ...counts } of cuts) expect(counts).toEqual(countsAt(threshold));
        },
      ),
      { numRuns: 30 },
    );
  },
);

it('draws a forecast that is what predict answers, and counts no traffic for it', async () => {
  const sales = [1, 2].flatMap((shop) =>
    Array.from({ length: 120 }, (_, day) => ({
      day: dayOf(day),
      shop,
      sold: 50 * shop + 5 * (day % 7) + ((day * 13) % 5),
    })),
  );
  await service.upload('sales', csv(sales));
  const time = { time: 'day', series: ['shop'], horizon: 'P7D' };
  await service.train({
    model: 'sold',
    dataset: 'sales',
    target: 'sold',
    ...time,
    interval: 0.8,
    params: { maxIter: 10 },
  });
  const path = 'models/sold/versions/latest/forecast.json';
  const [history, ...ahead] = (await get(path, { series: '2' })).series;
  expect((await get('models/sold/versions/latest/drift')).rows).toBe(0);
  expect(history.points).toEqual(sales.slice(-60).map(({ day, sold }) => ({ x: Date.parse(day), y: sold })));
  const days = Array.from({ length: 7 }, (_, step) => dayOf(120 + step));
  const answers = await predict(
    'sold',
    days.map((day) => ({ day, shop: 2 })),
  );
  expect(ahead.map(({ points }) => points)).toEqual(
    [0, 1, 2].map((line) =>
      answers.map(({ value, interval }, i) => ({ x: Date.parse(days[i]), y: [value, ...interval][line] })),
    ),
  );
  await service.http.get(`/v1/${path}?series=1,2`).expect(400);
  await service.http.get(`/v1/${path}`).query({ series: "x' or '1'='1" }).expect(422);
  await service.http.get('/v1/models/cost/versions/latest/forecast.json').expect(422);
});

it('previews a training with the roles that the version then has, and starts no job', async () => {
  const version = await get('models/cost/versions/latest');
  const jobs = await get('jobs');
  const { body } = await service.http.post('/v1/training-previews').send(version.request).expect(200);
  const roles = ({ columns }) => columns.map(({ name, role }) => [name, role]);
  expect(roles(body)).toEqual(roles(version));
  expect(body.required).toEqual(['size', 'shop', 'rush', 'kilos']);
  expect((await get('jobs')).items).toHaveLength(jobs.items.length);
});
