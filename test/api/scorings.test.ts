import { readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { zipSync } from 'fflate';
import { parquetOf } from '../support/parquet';
import { startService, trip, type Service } from '../support/service';

let service: Service;
let dataset;
let expected: number;
beforeAll(async () => {
  service = await startService();
  dataset = await service.upload('trips');
  await service.train({
    model: 'm',
    dataset: 'trips',
    target: 'tip_amount',
    params: { maxIter: 10 },
    interval: 0.8,
  });
  expected = (await service.http.post('/v1/models/m/predict').send({ rows: [trip] })).body.predictions[0]
    .value;
});
afterAll(() => service.stop());

const post = (query = {}) => service.http.post('/v1/models/m/scorings').query(query);
const csvOf = (...rows: object[]) =>
  Buffer.from([Object.keys(rows[0]), ...rows.map(Object.values)].join('\n') + '\n');

/** The scored file, read by DuckDB. */
async function download(scoring, sql = 'SELECT * FROM scored') {
  const path = join(service.dataDir, `${scoring.id}.${scoring.format}`);
  await writeFile(path, Buffer.from(await (await fetch(service.url + scoring.download)).arrayBuffer()));
  const connection = await (await DuckDBInstance.create()).connect();
  return (await connection.runAndReadAll(`WITH scored AS (FROM '${path}') ${sql}`)).getRowObjectsJS();
}

it.each(['csv', 'parquet'])(
  'writes every row to %s in order, with its prediction or the reason for none',
  async (format) => {
    const rows = [
      trip,
      { ...trip, fare_amount: 'lots' },
      { ...trip, vendor_id: 'UBER' },
      { ...trip, surplus: 'x' },
      trip,
    ];
    const scoring = await service.result(
      post({ format })
        .type('text/csv')
        .send(csvOf(...rows.map((row, i) => ({ note: `n${i}`, ...row })))),
    );
    expect(scoring).toMatchObject({ format, rows: { total: 5, failed: 2, warned: 1 } });
    expect(scoring.location).toMatch(new RegExp(`/scorings/m/\\d{8}T\\d{6}\\.\\d{3}Z-.*\\.${format}$`));
    expect(await download(scoring)).toMatchObject([
      {
        note: 'n0',
        prediction: expected,
        prediction_low: expect.any(Number),
        prediction_warning: null,
        prediction_error: null,
      },
      {
        note: 'n1',
        fare_amount: 'lots',
        prediction: null,
        prediction_error: expect.stringContaining('fare_amount'),
      },
      { note: 'n2', prediction: expect.any(Number), prediction_warning: expect.stringContaining('UBER') },
      { note: 'n3', prediction: null, prediction_error: expect.stringContaining('Line 5') },
      { note: 'n4', prediction: expected },
    ]);
  },
);

it('keeps text that a spreadsheet would run as text', async () => {
  const scoring = await service.result(
    post()
      .type('text/csv')
      .send(csvOf({ note: '=1+1', delta: -2, ...trip })),
  );
  const { text, headers } = await service.http.get(scoring.download).expect(200);
  expect(text.split('\n')[1]).toMatch(/^"?'=1\+1"?,-2,/);
  expect(headers['content-disposition']).toMatch(/^attachment; filename="m-\d{8}T.*\.csv"$/);
});

it('joins files with different columns by name', async () => {
  const backwards = Object.fromEntries(Object.entries({ ...trip, second: 'b' }).reverse());
  const scoring = await service.result(
    post()
      .attach('file', csvOf({ first: 'a\u2028z', ...trip }), '1.csv')
      .attach('file', csvOf(backwards), '2.csv'),
  );
  expect(await download(scoring)).toMatchObject([
    { first: 'a\u2028z', second: null, fare_amount: 10.5, prediction: expected },
    { first: null, second: 'b', fare_amount: 10.5, prediction: expected },
  ]);
});

it.each([
  ['csv', { note: 'c' }],
  ['parquet', { note: 'c' }],
  ['parquet', { note: 'c', late: 'x' }],
])('gives each row of several files once and in order, as %s, when the last has %j', async (format, last) => {
  const scoring = await service.result(
    post({ format })
      .attach('file', csvOf({ note: 'a', ...trip }), '1.csv')
      .attach('file', csvOf({ note: 'b', ...trip, vendor_id: 'UBER' }), '2.csv')
      .attach('file', csvOf({ ...last, ...trip }), '3.csv'),
  );
  expect(scoring).toMatchObject({ rows: { total: 3, warned: 1 }, warningGroups: [{ rows: [1] }] });
  expect(await download(scoring)).toMatchObject([
    { note: 'a' },
    { note: 'b' },
    { ...last, prediction: expected },
  ]);
});

describe('several files', () => {
  const postLine = (query = {}) => service.http.post('/v1/models/line/scorings').query(query);
  const zipOf = (files: Record<string, Buffer>) => Buffer.from(zipSync(files));
  async function parquet(select: string) {
    const path = await parquetOf(`SELECT ${select}`);
    return readFile(path).finally(() => rm(dirname(path), { recursive: true }));
  }

  // y is twice w, and the model learns that its numbers are written with decimal commas.
  beforeAll(async () => {
    const lines = Array.from({ length: 100 }, (_, i) => `${i},5;${2 * i + 1}`);
    await service.upload('line', ['w;y', ...lines].join('\n'), { recipe: 'table' });
    const linear = { algorithm: 'linear-regression', params: { regParam: 0 } };
    await service.train({ model: 'line', dataset: 'line', target: 'y', ...linear });
  });

  it.each([
    ['DECIMAL(9,3)', 'DECIMAL(9,3)', 'DECIMAL(9,3)'],
    ['FLOAT', 'FLOAT', 'FLOAT'],
    ['DOUBLE', 'DECIMAL(9,3)', 'VARCHAR'],
  ])('in a zip are read by their own types, %s and %s', async (first, second, type) => {
    const zip = zipOf({
      '1.parquet': await parquet(`1.234::${first} AS w`),
      '2.parquet': await parquet(`2.125::${second} AS w`),
    });
    const scoring = await service.result(postLine({ format: 'parquet' }).attach('file', zip, 'parts.zip'));
    expect(await download(scoring, 'SELECT prediction, typeof(w) AS type FROM scored')).toEqual([
      { prediction: expect.closeTo(2.468, 3), type },
      { prediction: expect.closeTo(4.25, 3), type },
    ]);
  });

  it('in a zip get the columns of their folders', async () => {
    const part = csvOf({ note: 'a' });
    const zip = zipOf({ 'out/w=3/part-0.csv': part, 'out/w=4/part-0.csv': part });
    const scoring = await service.result(postLine().attach('file', zip, 'v=1.zip'));
    const rows = await download(scoring);
    expect(rows).toMatchObject([6, 8].map((y) => ({ note: 'a', prediction: expect.closeTo(y, 3) })));
    expect(rows[0]).not.toHaveProperty('v');
  });

  it.each([{ w: 4 }, { w: 4, other: 'x' }])(
    'are scored without empty files and bookkeeping, before %j',
    async (last) => {
      const scoring = await service.result(
        postLine()
          .attach('file', Buffer.alloc(0), 'empty.csv')
          .attach('file', Buffer.alloc(0), '_SUCCESS')
          .attach('file', csvOf({ w: 3 }), '1.csv')
          .attach('file', Buffer.from('crc\0'), '.1.csv.crc')
          .attach('file', csvOf(last), '2.csv'),
      );
      expect(scoring.warnings).toEqual(['Empty files were skipped: "empty.csv".']);
      expect(await download(scoring)).toMatchObject(
        [6, 8].map((y) => ({ prediction: expect.closeTo(y, 3) })),
      );
    },
  );

  it('are refused if all are empty', async () => {
    const { body } = await postLine({ wait: true })
      .attach('file', Buffer.alloc(0), '1.csv')
      .attach('file', Buffer.from('\n'), '2.csv')
      .expect(422);
    expect(body.detail).toMatch(/"1.csv".*"2.csv" are empty/);
  });

  it.each([
    ['1234567890123456789', 'INTEGER', 'BIGINT', ['1234567890123456789', '5']],
    ['1234567890123456789', 'DOUBLE', 'VARCHAR', ['1234567890123456789', '5']],
    ['7', 'DOUBLE', 'DOUBLE', ['7.0', '5.0']],
  ])('keep the BIGINT %s beside a column of %s', async (id, other, type, ids) => {
    const scoring = await service.result(
      postLine({ format: 'parquet' })
        .attach('file', await parquet(`1 AS w, ${id}::BIGINT AS id`), '1.parquet')
        .attach('file', await parquet(`1 AS w, 5::${other} AS id`), '2.parquet'),
    );
    expect(await download(scoring, 'SELECT id::VARCHAR AS id, typeof(id) AS type FROM scored')).toEqual(
      ids.map((id) => ({ id, type })),
    );
  });

  it('are joined whatever the case of their names, unless a file tells two apart by it', async () => {
    const scoring = await service.result(
      postLine()
        .attach('file', csvOf({ w: 3, note: 'a', k: 'small', K: 'big' }), '1.csv')
        .attach('file', csvOf({ K: 'big', k: 'small', Note: 'b', W: 4 }), '2.csv'),
    );
    expect((await download(scoring)).map((row) => Object.values(row).slice(0, 5))).toEqual([
      [3n, 'a', 'small', 'big', expect.closeTo(6, 3)],
      [4n, 'b', 'small', 'big', expect.closeTo(8, 3)],
    ]);
  });
});

it('scores a dataset and its blob as an evaluation does', async () => {
  const { metrics } = await service.result(
    service.http.post('/v1/models/m/evaluations').send({ dataset: 'trips' }),
  );
  for (const body of [{ format: 'parquet', dataset: 'trips' }, { blobs: ['datasets/trips/*.parquet'] }]) {
    const scoring = await service.result(post().send(body));
    const [{ rows, mae }] = await download(
      scoring,
      'SELECT count(*)::INT AS rows, avg(abs(prediction - tip_amount)) AS mae FROM scored',
    );
    expect([rows, mae]).toEqual([dataset.rows.kept, expect.closeTo(metrics.test.mae, 10)]);
  }
});

it('uses the version of the moment when it was accepted', async () => {
  const { version } = (await service.http.get('/v1/models/m')).body;
  const slowTraining = {
    model: 'm',
    dataset: 'trips',
    target: 'tip_amount',
    search: { auto: true, budgetSeconds: 2 },
  };
  await service.http.post('/v1/trainings').send(slowTraining).expect(202);
  const scoring = await service.result(post().type('text/csv').send(csvOf(trip)));
  expect(scoring.version).toBe(version);
  expect((await service.http.get('/v1/models/m')).body.version).not.toBe(version);
});

it('names the file and the column that it lacks', async () => {
  const { body } = await post({ wait: true })
    .attach('file', Buffer.from('fare_amount,colour\n3,red\n'), 'march.csv')
    .expect(422);
  expect(body.detail).toMatch(/"march.csv".*"payment_type".*Found: "fare_amount", "colour"/);
  await post()
    .send({ dataset: 'trips', blobs: ['a'] })
    .expect(400);
  await service.http.post('/v1/models/nope/scorings').send({ dataset: 'trips' }).expect(404);
});

it('lists scorings newest first, and deletes one', async () => {
  const { items } = (await service.http.get('/v1/models/m/scorings')).body;
  const times = items.map(({ createdAt }) => createdAt);
  expect(times).toEqual(times.toSorted().reverse());
  await service.http.delete(`/v1/models/m/scorings/${items[0].id}`).expect(204);
  await service.http.get(items[0].download).expect(404);
});
