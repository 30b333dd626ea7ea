import { csvOfRows } from '../support/every-route';
import { startService, trip, type Service } from '../support/service';

let service: Service;
beforeAll(async () => {
  service = await startService();
  await service.upload('trips');
  for (const [model, target] of [
    ['tipped', 'tipped'],
    ['tip-amount', 'tip_amount'],
  ]) {
    await service.train({ model, dataset: 'trips', target, params: { maxIter: 5 } });
  }
});
afterAll(() => service.stop());

const rows = [trip, { ...trip, payment_type: 'CSH', fare_amount: 30 }];
const columns = Object.keys(trip);
const data = rows.map((row) => Object.values(row));
const lists = Object.fromEntries(columns.map((name, i) => [name, data.map((row) => row[i])]));
const model = '/v1/models/tip-amount/predict';

describe.each([model, '/v1/tips/predict'])('%s', (path) => {
  const post = () => service.http.post(path);
  let expected: unknown;
  beforeAll(
    async () =>
      void (expected = (
        await post()
          .send(path === model ? { rows } : rows)
          .expect(200)
      ).body),
  );

  it.each([
    ['rows', { rows }],
    ['a bare array', rows],
    ['bare columns', lists],
    ['dataframe_records', { dataframe_records: rows }],
    ['dataframe_split', { dataframe_split: { columns, index: [0, 1], data } }],
    ['instances', { instances: rows }],
    ['inputs as columns', { inputs: lists, params: {} }],
    ['inputs as rows', { inputs: rows }],
    ['input_data', { input_data: { columns, index: [0, 1], data } }],
  ])('takes %s', async (_, body) => {
    expect((await post().send(body).expect(200)).body).toEqual(expected);
  });

  it('takes a file as the body and in a form, and JSON that is labelled as a form', async () => {
    const csv = Buffer.from(csvOfRows(rows));
    expect((await post().type('text/csv').send(csv)).body).toEqual(expected);
    expect((await post().attach('file', csv, 'trips.csv')).body).toEqual(expected);
    expect(
      (
        await post()
          .type('form')
          .send(JSON.stringify({ inputs: lists }))
      ).body,
    ).toEqual(expected);
  });

  it('answers one bare object', async () => {
    const [alone, listed] = [(await post().send(trip).expect(200)).body, (await post().send([trip])).body];
    expect(alone).toEqual(path === model ? listed : listed[0]);
  });

  it.each([
    [{ records: 1 }, /no "rows", and none of the model's features/],
    [
      { inputs: { fare_amount: [1, 2], trip_distance: [1] } },
      /"trip_distance" has 1 values, and "fare_amount" has 2/,
    ],
    [{ inputs: [[1, 2]] }, /Row 0 has 2 values for the model's \d+ features/],
  ])('says what is wrong with %j', async (body, message) => {
    expect((await post().send(body).expect(400)).body.detail).toMatch(message);
  });

  it('refuses a form with no file, two files or a broken end', async () => {
    const csv = Buffer.from(csvOfRows(rows));
    expect((await post().field('rows', 'x').expect(400)).body.detail).toContain('is not a file');
    expect((await post().attach('a', csv, 'a').attach('b', csv, 'b').expect(400)).body.detail).toContain(
      'exactly one',
    );
    const broken = '--x\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\na,b';
    await post().set('content-type', 'multipart/form-data; boundary=x').send(broken).expect(400);
  });
});

it('still takes a trip that has a field named like an envelope for one trip', async () => {
  const { body } = await service.http.post('/v1/tips/predict').send({ ...trip, rows: [] });
  expect(body.tipAmount).toBeGreaterThan(0);
});

it('groups warnings by field and cause, in a prediction and in a scoring of several files', async () => {
  const odd = Array.from({ length: 300 }, (_, i) => ({
    ...trip,
    fare_amount: i % 3 ? 10 : null,
    vendor_id: i % 2 ? `v${i % 4}` : 'VTS',
  }));
  const groups = (times: number) => [
    { field: 'vendor_id', cause: 'unseen', count: 150 * times, rows: [1, 3, 5, 7, 9], values: ['v1', 'v3'] },
    {
      field: 'fare_amount',
      cause: 'missing',
      count: 100 * times,
      message: `"fare_amount" is missing in ${100 * times} rows.`,
    },
  ];
  const { body } = await service.http.post(model).send(odd);
  expect([body.warningGroups, body.warnings.length]).toMatchObject([groups(1), 101]);
  const csv = Buffer.from(csvOfRows(odd));
  const scoring = await service.result(
    service.http
      .post('/v1/models/tip-amount/scorings')
      .attach('file', csv, 'a.csv')
      .attach('file', csv, 'b.csv'),
  );
  expect(scoring.warningGroups).toMatchObject(groups(2));
});
