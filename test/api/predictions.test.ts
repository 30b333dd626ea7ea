import { generatedTripsCsv } from '../../src/data/recipes/taxi/generate';
import { startService, trip, type Service } from '../support/service';

let service: Service;
beforeAll(async () => {
  service = await startService({ env: { TZ: 'Asia/Tokyo' } });
  await service.upload('trips', generatedTripsCsv(6000, 1));
  await service.train({ model: 'tipped', dataset: 'trips', target: 'tipped', params: { maxIter: 20 } });
  await service.train({
    model: 'tip-amount',
    dataset: 'trips',
    target: 'tip_amount',
    interval: 0.8,
    params: { maxIter: 30 },
  });
  await service.train({
    model: 'line',
    dataset: 'trips',
    target: 'tip_amount',
    algorithm: 'linear-regression',
  });
});
afterAll(() => service.stop());

const cash = { ...trip, payment_type: 'CSH', vendor_id: 'CMT', fare_amount: 31 };
const reversed = (row: object) => Object.fromEntries(Object.entries(row).reverse());
const csvOf = (...rows: object[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');

describe.each(['tip-amount', 'line'])('the model %s', (model) => {
  const post = (query = {}) => service.http.post(`/v1/models/${model}/predict`).query(query);
  const answer = async (body: object | string) =>
    (
      await post()
        .type(typeof body === 'string' ? 'text/csv' : 'json')
        .send(body)
        .expect(200)
    ).body;
  const values = async (body: object | string) => (await answer(body)).predictions.map(({ value }) => value);
  const valueOf = async (row: object) => (await values({ rows: [row] }))[0];

  it('binds keys and CSV columns by name, and ignores other fields', async () => {
    const expected = [await valueOf(trip)];
    expect(await values({ rows: [{ ...reversed(trip), note: { any: ['thing'] } }] })).toEqual(expected);
    expect(await values(csvOf(trip))).toEqual(expected);
    expect(await values(csvOf(reversed(trip)))).toEqual(expected);
  });

  it('scores a row the same alone, together, swapped and in a large batch', async () => {
    const [first, second] = [await valueOf(trip), await valueOf(cash)];
    expect(first).not.toBe(second);
    expect(await values({ rows: [trip, cash] })).toEqual([first, second]);
    expect(await values({ rows: [cash, trip] })).toEqual([second, first]);
    const many = Array.from({ length: 4099 }, (_, i) => i % 3 === 0);
    expect(await values({ rows: many.map((card) => (card ? trip : cash)) })).toEqual(
      many.map((card) => (card ? first : second)),
    );
  });

  it("takes MLflow's shapes", async () => {
    const expected = await values({ rows: [trip, cash] });
    expect(await values({ dataframe_records: [trip, cash] })).toEqual(expected);
    expect(await values({ instances: [trip, cash] })).toEqual(expected);
    expect(
      await values({
        dataframe_split: { columns: Object.keys(trip), data: [trip, cash].map(Object.values) },
      }),
    ).toEqual(expected);
  });

  it('scores an unseen category as missing, with a warning that names the field', async () => {
    const { predictions, warnings } = await answer({ rows: [trip, { ...trip, vendor_id: 'UBER' }] });
    expect(predictions[1].value).toBe(await valueOf({ ...trip, vendor_id: null }));
    expect(warnings).toEqual([{ row: 1, field: 'vendor_id', message: expect.stringContaining('"UBER"') }]);
  });

  it('reads 1 and 1.0 alike, and a category as 2, "2" and 2.0', async () => {
    const expected = await answer({ rows: [{ ...trip, rate_code: 2 }] });
    expect(expected.warnings).toEqual([]);
    for (const [passenger_count, rate_code] of [
      ['1', '2'],
      ['1.0', '2.0'],
    ]) {
      const row = { ...trip, passenger_count, rate_code };
      expect(await answer({ rows: [row] })).toEqual(expected);
      expect(await answer(csvOf(row))).toEqual(expected);
      const literal = JSON.stringify({ rows: [row] }).replace(/"([\d.]+)"/g, '$1');
      expect((await post().type('json').send(literal)).body).toEqual(expected);
    }
  });

  it('takes null and an empty cell as missing, and 0 as 0', async () => {
    const missing = await answer({ rows: [{ ...trip, passenger_count: null }] });
    expect(missing.warnings).toMatchObject([{ row: 0, field: 'passenger_count' }]);
    expect(await answer(csvOf({ ...trip, passenger_count: '' }))).toEqual(missing);
    expect((await answer({ rows: [{ ...trip, passenger_count: 0 }] })).warnings).toEqual([]);
  });

  it("reads a time as New York's, whatever the machine's zone, and lets it win over calendar columns", async () => {
    const calendar = { ...trip, pickup_datetime: undefined };
    const eight = await valueOf({ ...calendar, pickup_hour: 8, weekday: 1 });
    expect(await valueOf({ ...trip, pickup_datetime: '2024-01-15 08:30:00' })).toBe(eight);
    expect(
      await valueOf({ ...trip, pickup_datetime: '2024-01-15T13:30:00Z', pickup_hour: 23, weekday: 6 }),
    ).toBe(eight);
    expect(await valueOf({ ...trip, pickup_datetime: '2024-03-10 02:30:00' })).toBe(
      await valueOf({ ...calendar, pickup_hour: 2, weekday: 7 }),
    );
  });

  it("takes today's TLC names and codes, and derives the trip's time", async () => {
    const today = {
      VendorID: 2,
      RatecodeID: 1,
      payment_type: 1,
      tpep_pickup_datetime: '2013-12-06 18:20:00',
      tpep_dropoff_datetime: '2013-12-06 18:30:00',
      passenger_count: 1,
      trip_distance: 2.1,
      fare_amount: 10.5,
    };
    expect(await valueOf(today)).toBe(await valueOf(trip));
  });

  it('explains a prediction with contributions that add up to it', async () => {
    const { predictions } = (
      await post({ explain: true })
        .send({ rows: Array(9).fill(trip) })
        .expect(200)
    ).body;
    for (const { value, baseValue, contributions } of predictions) {
      expect(Object.values<number>(contributions).reduce((sum, part) => sum + part, baseValue)).toBeCloseTo(
        value,
        9,
      );
    }
  });

  it.each(['1e308', '1e999', '"far"', '[2]'])(
    'refuses the distance %s by its row and name',
    async (distance) => {
      const json = JSON.stringify({ rows: [trip, { ...trip, trip_distance: '?' }] }).replace('"?"', distance);
      const { body } = await post().type('json').send(json).expect(400);
      expect(body.errors).toEqual([
        { row: 1, field: 'trip_distance', message: expect.stringContaining('trip_distance') },
      ]);
    },
  );

  it('names a feature that is neither sent nor derivable', async () => {
    const partial = JSON.parse(JSON.stringify({ ...trip, trip_time_in_secs: undefined }));
    for (const request of [post().send({ rows: [partial] }), post().type('text/csv').send(csvOf(partial))]) {
      const { body } = await request.expect(400);
      expect(body.errors).toMatchObject([{ field: 'trip_time_in_secs' }]);
      expect(body.detail).toContain('dropoff_datetime');
    }
  });
});

it('explains a probability in log-odds', async () => {
  const [{ probability, baseValue, contributions }] = (
    await service.http.post('/v1/models/tipped/predict?explain=true').send({ rows: [trip] })
  ).body.predictions;
  const sum = Object.values<number>(contributions).reduce((total, part) => total + part, baseValue);
  expect(sum).toBeCloseTo(Math.log(probability / (1 - probability)), 9);
});

it.each([
  ['nope', {}, { rows: [trip] }, 404, /no model "nope"/],
  ['line', { version: 'beta' }, { rows: [trip] }, 404, /no alias "beta"/],
  ['line', { verison: 'latest' }, { rows: [trip] }, 400, /verison/],
  ['line', {}, { trips: [trip], page: 1 }, 400, /"rows"/],
  ['line', {}, { instances: [[1, 2]] }, 400, /2 values for the model's \d+ features/],
  ['line', {}, { rows: [1] }, 400, /by column name/],
  ['line', {}, '{"rows": [', 400, /not valid JSON/],
  [
    'line',
    {},
    { rows: [{ ...trip, rate_code: undefined, RatecodeID: 1, rate_code_id: 2 }] },
    400,
    /given twice/,
  ],
])('refuses a bad request to %s %j', async (model, query, body, status, cause) => {
  const response = await service.http
    .post(`/v1/models/${model}/predict`)
    .query(query)
    .type('json')
    .send(body);
  expect([response.status, response.type]).toEqual([status, 'application/problem+json']);
  expect(response.body.detail).toMatch(cause);
});

describe('the tips route', () => {
  const tips = async (body: object) =>
    (await service.http.post('/v1/tips/predict').send(body).expect(200)).body;
  const direct = async (model: string) =>
    (await service.http.post(`/v1/models/${model}/predict`).send({ rows: [trip] })).body;

  it("gives the two models' answers, in cents", async () => {
    const [tipped, amount] = [await direct('tipped'), await direct('tip-amount')];
    const { value, interval } = amount.predictions[0];
    expect(await tips(trip)).toEqual({
      tipped: true,
      probability: tipped.predictions[0].probability,
      tipAmount: Number(value.toFixed(2)),
      interval: interval.map((end) => Number(Math.max(0, end).toFixed(2))),
      warnings: [],
      versions: { tipped: tipped.version, 'tip-amount': amount.version },
    });
  });

  it('answers an array with an array, each trip with its own warnings once', async () => {
    const [card, unknown, paidCash] = await tips([trip, { ...trip, vendor_id: 'UBER' }, cash]);
    expect(card).toEqual(await tips(trip));
    expect(unknown.warnings).toMatchObject([{ field: 'vendor_id' }]);
    expect(paidCash.tipped).toBe(false);
    expect(Math.min(paidCash.tipAmount, ...paidCash.interval)).toBeGreaterThanOrEqual(0);
    expect(await tips([])).toEqual([]);
  });

  it('gives a small fare a narrower interval than a large one', async () => {
    const widths = (
      await tips([
        { ...trip, fare_amount: 5, trip_distance: 0.7 },
        { ...trip, fare_amount: 52, trip_distance: 17, trip_time_in_secs: 2400 },
      ])
    ).map(({ interval }) => interval[1] - interval[0]);
    expect(widths[0]).toBeLessThan(widths[1]);
  });

  it("explains both models' answers", async () => {
    const { body } = await service.http.post('/v1/tips/predict?explain=true').send(trip).expect(200);
    const [logOdds, dollars] = ['tipped', 'tip-amount'].map((model) => {
      const { baseValue, contributions } = body.explanations[model];
      return Object.values<number>(contributions).reduce((sum, part) => sum + part, baseValue);
    });
    expect(1 / (1 + Math.exp(-logOdds))).toBeCloseTo(body.probability, 9);
    expect(dollars).toBeCloseTo(body.tipAmount, 2);
  });

  it('refuses a ?version=, which it would not honour', async () => {
    const { body } = await service.http.post('/v1/tips/predict?version=latest').send(trip).expect(400);
    expect(body.detail).toContain('version');
  });

  it('names the columns that it needs when it gets a form', async () => {
    const { body } = await service.http.post('/v1/tips/predict').type('form').send('a=1').expect(400);
    expect(body.detail).toMatch(/"fare_amount" was not sent.*Found: "a=1"/);
  });
});
