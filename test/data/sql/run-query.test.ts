import { existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { InvalidInput } from '../../../src/common/errors';
import { withDatasetView } from '../../../src/data/sql/dataset-view';
import { runQuery } from '../../../src/data/sql/run-query';
import { parquetOf } from '../../support/parquet';

let file: string;
const beside = (name: string) => join(dirname(file), name);
const source = () => ({ file, threads: 2, memoryBytes: 2 ** 29 });

beforeAll(async () => {
  file = await parquetOf(`select i as id, ['a', 'b'][1 + i % 2] as kind from range(1000) t(i)`);
  writeFileSync(beside('other.csv'), 'word\nprivate\n');
});
afterAll(() => rmSync(dirname(file), { recursive: true }));

const run = (sql: string, format: 'json' | 'csv' = 'json', limits = { rows: 100, bytes: 2 ** 20 }) =>
  runQuery({ source: source(), sql, format, limits });
const json = async (sql: string) => JSON.parse((await run(sql)).body);

describe('answers', () => {
  it('gives columns with their types, and rows in the order asked for', async () => {
    expect(await json('select kind, count(*) as n from data group by 1 order by 1 desc; -- done')).toEqual({
      columns: [
        { name: 'kind', type: 'VARCHAR' },
        { name: 'n', type: 'BIGINT' },
      ],
      rows: [
        ['b', 500],
        ['a', 500],
      ],
      truncated: false,
    });
  });

  it.each([
    ['9007199254740991::bigint', 9007199254740991],
    ['9007199254740993::bigint', '9007199254740993'],
    ['170141183460469231731687303715884105727::hugeint', '170141183460469231731687303715884105727'],
    ['12.30::decimal(6, 2)', 12.3],
    ["'12345678901234567890.123456789'::decimal(38, 9)", '12345678901234567890.123456789'],
    ['0.1::float', 0.1],
    ['1e999', 'Infinity'],
    ["'nan'::double", 'NaN'],
    ["timestamp '2013-12-06 18:20:00.123456'", '2013-12-06 18:20:00.123456'],
    ["date '2013-12-06'", '2013-12-06'],
    ['interval 90 minutes', '01:30:00'],
    ['[1::bigint, null]', [1, null]],
    ["{'n': 2::bigint}", { n: 2 }],
  ])('keeps %s exact', async (expression, expected) => {
    expect((await json(`select ${expression}`)).rows).toEqual([[expected]]);
  });

  it('gives back any 64-bit integer', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), { minLength: 20, maxLength: 50 }),
        async (values) => {
          const { rows } = await json(`select ${values.map((value) => `'${value}'::bigint`).join()}`);
          expect(rows[0].map(BigInt)).toEqual(values);
        },
      ),
      { numRuns: 5 },
    ));

  it('keeps repeated and awkward column names', async () => {
    const { columns } = await json('select 1 as a, 2 as a, 3 as "__proto__"');
    expect(columns.map(({ name }: { name: string }) => name)).toEqual(['a', 'a', '__proto__']);
  });

  it('writes CSV that a spreadsheet will not run', async () => {
    const { body } = await run(
      `select '=1+1' as "@x", -1.50 as d, null as n, 'a,"b"' as t, [1, 2] as l`,
      'csv',
    );
    expect(body).toBe(`'@x,d,n,t,l\n'=1+1,-1.50,,"a,""b""","[1,2]"\n`);
  });

  it('says that it was cut at the row limit only when there was more', async () => {
    expect(await json('from range(100)')).toMatchObject({ truncated: false });
    const endless = await json('from range(1000000000000)');
    expect([endless.rows.length, endless.rows[99], endless.truncated]).toEqual([100, [99], true]);
  });

  it('cuts an answer at the byte limit', async () => {
    const { body, truncated } = await run(`select repeat('x', 399) as x from data`, 'csv', {
      rows: 100,
      bytes: 1000,
    });
    expect([body.length, truncated]).toEqual([802, true]);
  });

  it.each([
    'describe data',
    'summarize data',
    'from main.data',
    'with recursive t(n) as (select 1 union all select n + 1 from t where n < 3) from t',
    `pivot data on kind in ('a', 'b') using sum(id)`,
    `select 'read_csv(' || 'duckdb_settings' from unnest([1])`,
  ])('runs %s', async (sql) => {
    expect((await json(sql)).rows.length).toBeGreaterThan(0);
  });
});

describe('errors', () => {
  it.each([
    ['selec 1', /^Parser Error: syntax error at or near "selec"/],
    ['select idd from data', /Referenced column "idd" not found[^]*LINE 1: select idd/],
    ['select kind::int from data', /^Conversion Error: Could not convert string 'a'/],
    ['select ?::int', /no parameters/],
    [' -- nothing', /exactly one statement/],
  ])('explains %s', async (sql, message) => {
    const error = await run(sql).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InvalidInput);
    expect(error.message).toMatch(message);
  });

  it('reports a failure on a late row, not the rows before it', async () => {
    const sql = `select if(i = 250000, error('late'), i) from range(300000) t(i)`;
    await expect(run(sql, 'json', { rows: 300_000, bytes: 2 ** 26 })).rejects.toThrow('late');
  });
});

describe('reach', () => {
  it.each([
    'select 1; select 2',
    'drop view data',
    'create table t as from data',
    `copy data to 'BESIDE/out.csv'`,
    `attach 'BESIDE/out.db'`,
    'install spatial',
    'set enable_external_access = true',
    'pragma database_list',
    'explain analyze from data',
    `from read_csv('BESIDE/other.csv')`,
    `from 'BESIDE/other.csv'`,
    `select (select content from read_text('BESIDE/other.csv'))`,
    `from glob('*')`,
    `from query('from duckdb_settings()')`,
    'from duckdb_settings()',
    'from DuckDB_Views',
    'from pg_settings',
    'from information_schema.views',
    'with sqlite_master as (from sqlite_master) from sqlite_master',
    'summarize duckdb_views',
    `select current_setting('allowed_paths')`,
    `select ('allowed_paths').current_setting()`,
    `select json_serialize_plan('from data')`,
    'select filename from data',
  ])('refuses %s, and leaves the folder as it was', async (sql) => {
    const error = await run(sql.replace('BESIDE', dirname(file))).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InvalidInput);
    expect(error.message).not.toContain(dirname(file));
    expect(readdirSync(dirname(file)).sort()).toEqual(['other.csv', 'rows.parquet']);
  });

  it("refuses every built-in view, and every macro that reads DuckDB's catalogue", async () => {
    const listed = await withDatasetView(source(), (connection) =>
      connection.runAndReadAll(`
        select 'from ' || view_name from duckdb_views() where internal and schema_name = 'main'
        union select 'select ' || function_name || '()' from duckdb_functions()
        where function_type = 'macro' and regexp_matches(macro_definition, 'duckdb_|pragma_|current_setting')`),
    );
    expect(listed.currentRowCount).toBeGreaterThan(10);
    for (const [sql] of listed.getRows()) await expect(run(String(sql))).rejects.toThrow('nothing else');
  });

  it('holds even without the check of the text, since the database is locked', async () => {
    await withDatasetView(source(), async (connection) => {
      await expect(connection.run(`from '${beside('other.csv')}'`)).rejects.toThrow('Permission Error');
      await expect(connection.run(`copy data to '${beside('out.csv')}'`)).rejects.toThrow('Permission Error');
      await expect(connection.run('set threads = 9')).rejects.toThrow('locked');
    });
    expect(existsSync(beside('out.csv'))).toBe(false);
  });
});
