import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { readSettings } from '../../src/common/settings';
import { openDatabase } from '../../src/data/tables/database';
import { literal } from '../../src/data/tables/sql';
import { scoreFile } from '../../src/jobs/scorings/score-file';
import { createRandom } from '../../src/ml/random';
import { Model } from '../../src/model/model';
import { temporaryFolder } from '../support/service';

const model = new Model({
  format: 'tipjar-model',
  formatVersion: 2,
  recipe: 'table',
  algorithm: 'by-hand',
  task: 'regression',
  target: 'y',
  features: [
    { name: 'x', kind: 'number' },
    { name: 'shop', kind: 'category', levels: ['a', 'Köln', 'b, c'] },
    { name: 'seen', kind: 'number', format: 'datetime' },
  ],
  notations: [],
  predictor: {
    link: 'identity',
    intercept: 0,
    trees: [],
    terms: [
      { kind: 'number', feature: 0, coefficient: 1, fill: 7, mean: 0 },
      { kind: 'category', feature: 1, coefficients: [0, 100, 200], missing: -100, mean: 0 },
      { kind: 'number', feature: 2, coefficient: 1000, fill: 3, mean: 0 },
    ],
  },
});

/** The real check of whether a file is clean, which a test can overrule and look at. */
const mockCheck = { isOn: true, found: false };
jest.mock('../../src/data/reading/query-rows', () => {
  const real = jest.requireActual('../../src/data/reading/query-rows');
  async function cleanRows(table) {
    const relation = mockCheck.isOn ? await real.cleanRows(table) : undefined;
    mockCheck.found = relation !== undefined;
    return relation;
  }
  return { ...real, cleanRows };
});

let scratch: string;
beforeAll(async () => (scratch = await temporaryFolder()));
afterAll(() => rm(scratch, { recursive: true }));

async function score(path: string, format: 'csv' | 'parquet', mayQuery: boolean) {
  const output = join(scratch, `scored.${format}`);
  const context = { scratch, settings: { ...readSettings({}), threads: 3 } };
  mockCheck.isOn = mayQuery;
  const report = await scoreFile(
    { path, name: 'rows' },
    { path: output, format },
    { model, options: {}, context },
  );
  if (format === 'csv') return { report, rows: (await readFile(output, 'utf8')).split('\n') };
  const database = await openDatabase({ threads: 1, memoryBytes: 2 ** 29, scratch });
  const types = await database.rows(`DESCRIBE FROM ${literal(output)}`);
  // A spool has only one zero.
  const rows = await database.rows(
    `SELECT replace(COLUMNS(*)::VARCHAR, '-0.0', '0.0') FROM ${literal(output)}`,
  );
  database.close();
  return { report, types, rows };
}

/** Tells whether DuckDB's query scored the file, after checking that row by row gives the same. */
async function scoreBothWays(path: string, format: 'csv' | 'parquet') {
  const byRows = await score(path, format, false);
  expect(await score(path, format, true)).toEqual(byRows);
  return { ...byRows.report, wasInQuery: mockCheck.found };
}

async function fileOf(text: string): Promise<string> {
  const path = join(scratch, 'rows.csv');
  await writeFile(path, text);
  return path;
}

async function parquetOf(select: string): Promise<string> {
  const path = join(scratch, 'rows.parquet');
  const database = await openDatabase({ threads: 1, memoryBytes: 2 ** 29, scratch });
  await database.run(`COPY (${select}) TO ${literal(path)} (ROW_GROUP_SIZE 2048)`);
  database.close();
  return path;
}

const numbers = [
  '1.5',
  '-0.25',
  '12',
  '.5',
  '7.',
  '-0',
  '0.1234567890123456789',
  '1e3',
  ' 4 ',
  '',
  'NA',
  '$3',
  'lots',
  '"2.5"',
  '"-3"',
  '""',
  '"1,5"',
  '-',
  '1_000',
  '+-1',
  'inf',
  '1e999',
  '0x10',
];
const shops = ['a', 'a', 'Köln', '"b, c"', 'new', '', ' a', '"a"', '"Köln"', '"a" ', ' "a"', '""'];
const notes = [
  'plain',
  '=1+1',
  '-x',
  '"say ""hi"""',
  '日本',
  'a|b',
  '',
  '@me',
  '6" pipe',
  '"=1+1"',
  '"a;b\tc"',
  '"a|b"',
  '＝1',
  '"\u00a0+x"',
  '""""',
];
const times = [
  '',
  'NA',
  '2019-02-29 10:00:00',
  '2020-02-29 24:00:00',
  '2020-02-29T01:02:03Z',
  '2020-1a-01 00:00:00',
  '2020-01-01 00:00:60',
  '0999-01-01 00:00:00',
  ' 020-01-01 00:00:00',
  '2020- 1- 1  1: 1: 1',
  '"2020-01-31 23:59:59"',
];
const timeAt = (row: number) =>
  new Date(1e12 + 86_461_000 * row).toISOString().slice(0, 19).replace('T', ' ');
const ids = ['"r"', 'idle', 'id', '"id"', '', '""', ' ', 'é', '\u00a0'];

/** Most rows are ordinary. */
function table(seed: number, rows: number, separator: string, ending: string, oddLine?: string): string {
  const random = createRandom(seed);
  const pick = (choices: string[], usual: string) =>
    random() < 0.2 ? choices[Math.floor(random() * choices.length)] : usual;
  const lines = Array.from({ length: rows }, (_, row) =>
    [
      pick(ids, `r${row}`),
      pick(numbers, (200 * random()).toFixed(row % 12)),
      pick(shops, 'a'),
      pick(notes, 'n'),
      'p',
      // Some batches have only plain times.
      row > rows / 2 ? pick(times, timeAt(row)) : timeAt(row),
    ].join(separator),
  );
  if (oddLine !== undefined) lines.splice(rows - 10, 0, oddLine.replaceAll(',', separator));
  return [['id', 'x', 'shop', 'note', 'padding', 'seen'].join(separator), ...lines].join(ending);
}

it('writes the same bytes, counts and warnings in a query as row by row, whatever a file holds', () => {
  const oddLines = fc.constantFrom(
    undefined,
    '',
    'r,1,a,n,p,,surplus',
    'r,1',
    'id,x,shop,note,padding,seen',
    'r,1,a,"two\nlines",p,',
    ',,,,,',
    '"","","","","",""',
    '"id","x","shop","note","padding","seen"',
  );
  const ends = fc.constantFrom('', '\n', '\n\n', '\nTotal,1,a,n,p,\n');
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(',', ',', ';', '\t'),
    fc.constantFrom('\n', '\r\n'),
    oddLines,
    ends,
    fc.constantFrom('csv', 'parquet'),
    async (seed, separator, ending, oddLine, end, format) => {
      const text =
        table(seed, 6000, separator, ending, oddLine) +
        end.replaceAll(',', separator).replaceAll('\n', ending);
      const { wasInQuery } = await scoreBothWays(await fileOf(text), format);
      if (oddLine === undefined) expect(wasInQuery).toBe(!end.includes('Total'));
    },
  );
  return fc.assert(property, {
    numRuns: 14,
    examples: [
      [1, ',', '\n', undefined, '\n', 'csv'],
      [1, ',', '\n', undefined, '\n', 'parquet'],
    ],
  });
});

describe('a Parquet file', () => {
  const among = (salt: number, values: string) =>
    `[${values}][1 + (hash(i, ${salt}) % len([${values}]))::INT]`;
  const xs = [
    among(1, "1.5::DOUBLE, -0.0, i / 7, NULL, 'nan', 'inf', 1e300"),
    among(2, '1.1::FLOAT, i, NULL'),
    among(3, 'i, 9007199254740993, NULL'),
    among(4, 'i::INTEGER, -3, NULL'),
    among(5, '1.25::DECIMAL(9, 3), -2, NULL'),
    among(6, "'1.5', '', 'NA', 'lots', ' 4 ', NULL"),
    among(7, 'true, false, NULL'),
  ];
  const seens = [
    among(8, "TIMESTAMP '2020-01-01' + to_seconds(4001 * i), NULL"),
    among(9, "TIMESTAMP '2020-01-01' + to_milliseconds(500 * i), 'infinity'"),
    among(12, 'make_timestamp_ns(1e18::BIGINT + i * 1000000000 + (i > 4000)::INT * (i % 3)), NULL'),
    among(13, "TIMESTAMP '1960-01-01' + to_seconds(i), '0999-12-31', '12000-01-01'"),
    "DATE '2020-01-01' + i::INT",
    "TIMESTAMPTZ '2020-01-01' + to_seconds(i)",
  ];
  const shop = among(10, "'a', 'Köln', 'b, c', 'a shop with a long name', '', NULL");
  const note = among(
    11,
    `'=1+1', 'say "hi"', 'two' || chr(10) || 'lines', '日本' || repeat('x', i % 40), '-3', NULL`,
  );

  it.each(xs.map((x, i) => [i, x, seens[i % seens.length]]))(
    'gives the same in one query as row by row, with types %i',
    async (_, x, seen) => {
      const path = await parquetOf(
        `SELECT ${note} AS note, ${x} AS x, ${shop} AS shop, ${seen} AS seen, [i] AS list, unhex(md5(i::TEXT)) AS digest FROM range(5000) t(i)`,
      );
      for (const format of ['csv', 'parquet'] as const)
        expect(await scoreBothWays(path, format)).toMatchObject({ wasInQuery: true, rows: { total: 5000 } });
    },
  );

  const ordinary = "i AS x, 'a' AS shop, DATE '2020-01-01' AS seen";

  it("is scored although a column has the name of DuckDB's row number", async () => {
    const path = await parquetOf(`SELECT ${ordinary}, 7 AS file_row_number FROM range(300) t(i)`);
    expect((await scoreBothWays(path, 'parquet')).rows).toEqual({ total: 300, failed: 0, warned: 0 });
  });

  it('is named as damaged when it breaks off part of the way through', async () => {
    const path = await parquetOf(`SELECT ${ordinary} FROM range(50_000) t(i)`);
    const bytes = await readFile(path);
    await writeFile(path, bytes.fill(0xff, bytes.length >> 1, (bytes.length >> 1) + 20_000));
    await expect(score(path, 'parquet', true)).rejects.toThrow(/"rows" is a damaged/);
  });
});
