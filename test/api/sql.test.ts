import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { startService, temporaryFolder, type Service } from '../support/service';

const ENDLESS = 'select sum(hash(i)) from range(1000000000000000) t(i)';
let service: Service;
let folder: string;

beforeAll(async () => {
  folder = await temporaryFolder();
  service = await startService({
    // DuckDB takes brackets in a path for a pattern.
    dataDir: join(folder, "o'brien [1]"),
    env: { TIPJAR_MAX_QUERY_ROWS: '3', TIPJAR_QUERY_CONCURRENCY: '1', TIPJAR_MAX_QUERY_SECONDS: '600' },
  });
  await service.upload('pets', 'pet,legs\ncat,4\nhen,2\n=ant,6\ndog,4\n', { recipe: 'table' });
});
afterAll(async () => {
  await service.stop();
  await rm(folder, { recursive: true });
});

const query = (sql: string, dataset = 'pets') =>
  service.http.post(`/v1/datasets/${dataset}/query`).send({ sql });

it('answers JSON', async () => {
  const { body } = await query('select count(*) as pets, sum(legs)::int as legs from data').expect(
    'content-type',
    /json/,
  );
  expect(body).toEqual({
    columns: [
      { name: 'pets', type: 'BIGINT' },
      { name: 'legs', type: 'INTEGER' },
    ],
    rows: [[4, 16]],
    truncated: false,
  });
});

it('answers CSV when asked by header or by parameter, and says that it was cut', async () => {
  for (const request of [
    query('select pet from data').accept('text/csv'),
    query('select pet from data').query({ format: 'csv' }),
  ]) {
    await request
      .expect('content-type', /^text\/csv/)
      .expect('tipjar-truncated', 'true')
      .expect("pet\ncat\nhen\n'=ant\n");
  }
});

it("gives DuckDB's message as a 400 problem", async () => {
  const { body } = await query('select paws from data')
    .accept('text/csv')
    .expect(400)
    .expect('content-type', /problem/);
  expect(body.detail).toContain('Referenced column "paws" not found');
});

it('names the datasets that exist when asked for one that does not', async () => {
  expect((await query('from data', 'cats').expect(404)).body.detail).toContain('"pets"');
});

it.each([
  'from pets',
  'from duckdb_views',
  `from glob('*')`,
  'delete from data',
  'select file_row_number, filename from data',
])('refuses %s without naming a folder of the machine', async (sql) => {
  expect((await query(sql).expect(400)).text).not.toContain(service.dataDir);
});

it('keeps serving during a long query, and stops it when its client leaves', async () => {
  const long = query(ENDLESS)
    .timeout(1000)
    .then(
      () => 'answered',
      () => 'left',
    );
  await service.http.get('/health/live').expect(200);
  expect(await long).toBe('left');
  // There is one query process, so this is answered only if the long query has been stopped.
  expect((await query('select 1')).body.rows).toEqual([[1]]);
  expect(service.output.stdout + service.output.stderr).not.toContain('unexpectedly');
});
