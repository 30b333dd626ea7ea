import { asRows, generatePolicies } from '../support/policies';
import { startService, type Service } from '../support/service';

const markup = '<img src=x onerror=alert(1)>';
const rows = asRows(generatePolicies(2000, 1)).map(({ age, power, region, years, claims }, i) => ({
  ...{ age, power, years, claims },
  region: region === 'city' ? markup : region,
  [`${markup}agent`]: `a${i % 40}`,
  band: i % 50 ? (power > 100 ? 'high' : 'low') : null,
}));
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

let service: Service;
let version;
beforeAll(async () => {
  service = await startService();
  await service.upload('policies', JSON.stringify(rows));
  const settings = {
    loss: 'poisson',
    exposure: 'years',
    monotone: { age: 'decreasing' },
    derive: { big: 'power > 150' },
  };
  version = await service.train({ model: 'claims', dataset: 'policies', target: 'claims', ...settings });
});
afterAll(() => service.stop());

const predict = async (sent: object[], query = {}, model = 'claims') =>
  (await service.http.post(`/v1/models/${model}/predict`).query(query).send({ rows: sent }).expect(200)).body
    .predictions;
const evaluate = (body: object, model = 'claims') =>
  service.result(service.http.post(`/v1/models/${model}/evaluations`).send({ dataset: 'policies', ...body }));

it('puts an interval around each test figure', () => {
  const { test, confidence } = version.metrics;
  expect(Object.keys(confidence)).toEqual(['rmse', 'mae', 'r2', 'deviance', 'devianceExplained']);
  for (const [name, [low, high]] of Object.entries<number[]>(confidence))
    expect([low < test[name], test[name] < high]).toEqual([true, true]);
});

it('gives each segment its count and its own metrics', async () => {
  const { segments } = await evaluate({ by: ['region', 'band'] });
  const predictions = await predict(rows);
  expect(segments).toHaveLength(new Set(rows.map(({ region, band }) => region + band)).size);
  for (const { values, rows: count, metrics } of segments) {
    const errors = rows.flatMap((row, i) =>
      row.region === values.region && row.band === values.band
        ? Math.abs(row.claims - predictions[i].value)
        : [],
    );
    expect([count, metrics.test.mae, metrics.baseline.rows]).toEqual([
      errors.length,
      expect.closeTo(mean(errors), 10),
      errors.length,
    ]);
  }
  await service.http
    .post('/v1/models/claims/evaluations')
    .send({ dataset: 'policies', by: ['town'] })
    .expect(400);
});

it('lists past evaluations, newest first, until their model is deleted', async () => {
  const train = () =>
    service.train({ model: 'listed', dataset: 'policies', target: 'claims', params: { maxIter: 2 } });
  const list = async (query = {}) =>
    (await service.http.get('/v1/models/listed/evaluations').query(query).expect(200)).body;
  await train();
  const [first, second] = [await evaluate({}, 'listed'), await evaluate({ by: ['band'] }, 'listed')];
  const page = await list({ limit: 1 });
  expect(page.items).toEqual([
    { ...second, curves: undefined, id: expect.any(String), createdAt: expect.any(String) },
  ]);
  expect((await list({ cursor: page.next })).items).toEqual([
    expect.objectContaining({ metrics: first.metrics }),
  ]);
  await service.http.delete('/v1/models/listed').expect(204);
  await train();
  expect((await list()).items).toEqual([]);
});

it.each(['text/csv', 'application/x-ndjson'])(
  'explains each row of a scored %s file as predict does',
  async (type) => {
    const sent = rows.slice(1, 40).map((row) => ({ ...row, region: 'north' }));
    const text =
      type === 'text/csv'
        ? [Object.keys(sent[0]), ...sent.map(Object.values)].join('\n')
        : sent.map((row) => JSON.stringify(row)).join('\n');
    const scoring = await service.result(
      service.http.post('/v1/models/claims/scorings?explain=true').type(type).send(text),
    );
    const [names, ...lines] = (await service.http.get(scoring.download)).text
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const explained = lines.map((cells) => ({
      baseValue: Number(cells[names.indexOf('base_value')]),
      contributions: Object.fromEntries(
        version.features.map((name) => [name, Number(cells[names.indexOf(`contribution_${name}`)])]),
      ),
    }));
    expect(await predict(sent, { explain: true })).toMatchObject(explained);
  },
);

it.each(['power', `${markup}agent`])(
  'gives as partial dependence on %s the mean prediction with that value set',
  async (feature) => {
    const few = rows.slice(0, 400).map((row, i) => ({ ...row, y: (i % 40) + row.power / 10 }));
    await service.http.delete('/v1/datasets/few');
    await service.upload('few', JSON.stringify(few));
    await service.train({
      model: 'few',
      dataset: 'few',
      target: 'y',
      derive: { big: 'power > 150' },
      params: { maxIter: 20 },
    });
    const { body } = await service.http
      .get('/v1/models/few/versions/latest/partial-dependence.json')
      .query({ feature })
      .expect(200);
    const points =
      body.bars?.map(({ label, value }) => [label, value]) ?? body.series[0].points.map(({ x, y }) => [x, y]);
    for (const [x, y] of [points[0], points.at(-1)])
      expect(
        mean(
          (
            await predict(
              few.map((row) => ({ ...row, [feature]: x })),
              {},
              'few',
            )
          ).map(({ value }) => value),
        ),
      ).toBeCloseTo(y, 9);
  },
);

describe('the report', () => {
  const reportOf = (model: string) =>
    service.http
      .get(`/v1/models/${model}/versions/latest/report`)
      .expect(200)
      .expect('content-type', /text\/html/);

  it("has every part, needs no other file and keeps users' text as text", async () => {
    const { text } = await reportOf('claims');
    expect([...text.matchAll(/<h2>(.*?)</g)].map(([, title]) => title)).toEqual([
      'Warnings',
      'Data and lineage',
      'Model and constraints',
      'Metrics',
      'Calibration and errors',
      'Errors by category',
      'Importances',
      'Partial dependence',
      'Columns',
    ]);
    for (const part of [
      version.dataset.digest,
      'age: decreasing',
      'big = power &gt; 150',
      version.metrics.test.deviance.toPrecision(4),
      'Partial dependence on age',
      '&lt;img src=x',
    ])
      expect(text).toContain(part);
    expect(text).not.toMatch(/<(img|script|link)|@import|url\((?!#)/);
  });

  it.each([
    { target: 'band', algorithm: 'logistic-regression' },
    { target: 'region', params: { maxIter: 2 } },
    { target: 'power', params: { maxIter: 2 }, split: { testFraction: 0 } },
  ])('is made for %j', async (training) => {
    await service.train({ model: 'other', dataset: 'policies', ...training });
    const { text } = await reportOf('other');
    expect(text).toContain(training.split ? 'was not tested' : 'Brier score');
    expect(text).not.toMatch(/undefined|NaN|<img/);
  });

  it('says so when its dataset is gone', async () => {
    await service.http.delete('/v1/datasets/policies').expect(204);
    expect((await reportOf('claims')).text).toContain('dataset, which is not stored');
  });
});
