import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { readSettings } from '../../src/common/settings';
import { openDatabase } from '../../src/data/tables/database';
import { spoolField } from '../../src/data/tables/spool';
import { literal } from '../../src/data/tables/sql';
import { openWriter } from '../../src/data/tables/writer';
import { csvLine } from '../../src/data/values/csv';
import { resultColumns } from '../../src/jobs/scorings/score-batch';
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

let scratch: string;
beforeAll(async () => (scratch = await temporaryFolder()));
afterAll(() => rm(scratch, { recursive: true }));

const lineWriters = { csv: csvLine, spool: (cells) => `${cells.map(spoolField).join('')}\n` };
const formats = fc.constantFrom('csv', 'spool');

async function score(
  path: string,
  format: string,
  { asLines, threads = 1 }: { asLines: boolean; threads?: number },
) {
  const parts: Uint8Array[] = [];
  let [rowsAsLines, wroteLines] = [0, false];
  const sink = {
    write: async (rows) => void parts.push(Buffer.from(rows.map(lineWriters[format]).join(''))),
    lines: asLines && { format, write: async ({ bytes }) => void (parts.push(bytes), (wroteLines = true)) },
    onRows: async (rows) => void ((rowsAsLines += wroteLines ? rows : 0), (wroteLines = false)),
  };
  const context = { scratch, settings: { ...readSettings({}), threads } } as never;
  const report = await scoreFile(
    model,
    { path, name: 'rows' },
    { options: {}, context, open: async () => sink as never },
  );
  return { rowsAsLines, outcome: { report, lines: Buffer.concat(parts).toString().split('\n') } };
}

/** The output's types and rows, and how many rows did not come from one query. */
async function scoreToParquet(path: string, { inQuery }: { inQuery: boolean }) {
  const options = { threads: 3, memoryBytes: 2 ** 29, scratch };
  const output = join(scratch, 'scored.parquet');
  let [writer, rowsWritten] = [undefined, 0];
  async function open(own) {
    const columns = [...own, ...resultColumns(model.file)];
    writer = await openWriter({ ...options, path: output, format: 'parquet', columns });
    const write = (rows) => ((rowsWritten += rows.length), writer.write(rows));
    return { write, copy: inQuery ? writer.copy : undefined };
  }
  const context = { scratch, settings: { ...readSettings({}), threads: 3 } } as never;
  const report = await scoreFile(model, { path, name: 'rows' }, { options: {}, context, open }).finally(() =>
    writer?.finish(),
  );
  const database = await openDatabase(options);
  const types = await database.rows(`DESCRIBE FROM ${literal(output)}`);
  // A spool has only one zero.
  const rows = await database.rows(
    `SELECT replace(COLUMNS(*)::VARCHAR, '-0.0', '0.0') FROM ${literal(output)}`,
  );
  database.close();
  return { rowsWritten, outcome: { report, types, rows } };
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
  '"2020-01-31 23:59:59"',
];
const timeAt = (row: number) =>
  new Date(1e12 + 86_461_000 * row).toISOString().slice(0, 19).replace('T', ' ');
const ids = ['"r"', 'idle', 'id', '"id"', '', '""', ' ', 'é', '\u00a0'];

/** Most rows are ordinary, and each is padded so that few of them fill several ranges. */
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
      'p'.repeat(700),
      // Some batches have only plain times.
      row > rows / 2 ? pick(times, timeAt(row)) : timeAt(row),
    ].join(separator),
  );
  if (oddLine !== undefined) lines.splice(rows - 10, 0, oddLine.replaceAll(',', separator));
  return [['id', 'x', 'shop', 'note', 'padding', 'seen'].join(separator), ...lines].join(ending);
}

it('writes the same bytes, counts and warnings by ranges as row by row, whatever a file holds', () => {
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
    formats,
    async (seed, separator, ending, oddLine, end, format) => {
      const text =
        table(seed, 6000, separator, ending, oddLine) +
        end.replaceAll(',', separator).replaceAll('\n', ending);
      const path = await fileOf(text);
      const { rowsAsLines, outcome } = await score(path, format, { asLines: true });
      expect(outcome).toEqual((await score(path, format, { asLines: false })).outcome);
      const isRegular = oddLine === undefined && !end.includes('Total');
      expect([rowsAsLines > 0, rowsAsLines === outcome.report.rows.total]).toEqual([true, isRegular]);
    },
  );
  return fc.assert(property, {
    numRuns: 14,
    examples: [
      [1, ',', '\n', undefined, '\n', 'csv'],
      [1, ',', '\n', undefined, '\n', 'spool'],
    ],
  });
});

it('keeps the order of the rows on several threads', async () => {
  const path = await fileOf(table(5, 25_000, ',', '\n'));
  const { rowsAsLines, outcome } = await score(path, 'csv', { asLines: true, threads: 2 });
  expect(rowsAsLines).toBe(25_000);
  expect(outcome).toEqual((await score(path, 'csv', { asLines: false })).outcome);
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
    'gives the same by vectors and in one query as row by row, with types %i',
    async (_, x, seen) => {
      const path = await parquetOf(
        `SELECT ${note} AS note, ${x} AS x, ${shop} AS shop, ${seen} AS seen, [i] AS list, unhex(md5(i::TEXT)) AS digest FROM range(5000) t(i)`,
      );
      for (const format of ['csv', 'spool']) {
        const { rowsAsLines, outcome } = await score(path, format, { asLines: true });
        expect(rowsAsLines).toBe(5000);
        expect(outcome).toEqual((await score(path, format, { asLines: false })).outcome);
      }
      const { rowsWritten, outcome } = await scoreToParquet(path, { inQuery: true });
      expect(rowsWritten).toBe(0);
      expect(outcome).toEqual((await scoreToParquet(path, { inQuery: false })).outcome);
    },
  );

  const ordinary = "i AS x, 'a' AS shop, DATE '2020-01-01' AS seen";

  it("is scored although a column has the name of DuckDB's row number", async () => {
    const path = await parquetOf(`SELECT ${ordinary}, 7 AS file_row_number FROM range(300) t(i)`);
    const { outcome } = await scoreToParquet(path, { inQuery: true });
    expect(outcome.report.rows).toEqual({ total: 300, failed: 0, warned: 0 });
    expect(outcome).toEqual((await scoreToParquet(path, { inQuery: false })).outcome);
  });

  it('is named as damaged when the query fails part of the way through it', async () => {
    const path = await parquetOf(`SELECT ${ordinary} FROM range(50_000) t(i)`);
    const bytes = await readFile(path);
    await writeFile(path, bytes.fill(0xff, bytes.length >> 1, (bytes.length >> 1) + 20_000));
    await expect(scoreToParquet(path, { inQuery: true })).rejects.toThrow(/"rows" is a damaged/);
  });
});
