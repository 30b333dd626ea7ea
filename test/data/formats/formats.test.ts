import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { literal } from '../../../src/data/tables/sql';
import { csvOf, readLimits, useTables } from '../../support/tables';

const { file, newPath, parquet, query, read, ingest } = useTables();
const ab = { a: 'number', b: 'number' } as const;
const expected = { a: [1, 3], b: [2, 4] };
const zip = (files: Record<string, string>) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])), {
    level: 0,
  });

describe('JSON', () => {
  it.each([
    ['an array', '[{"a":1,"b":2},{"b":4,"a":3}]'],
    ['lines', '{"a":1,"b":2}\r\n\r\n{"a":"3","b":4,"c":"}"}'],
    ['indented objects in a row', '{\n "a": 1,\n "b": 2\n}\n{\n "a": 3,\n "b": 4\n}'],
    ['a wrapped array', '{"count":2,"rows":[{"a":1,"b":2},{"a":3,"b":4}]}'],
    ['arrays under a header', '[["a","b"],[1,2],[3,4]]'],
    ["pandas' split layout", '{"columns":["a","b"],"index":[0,1],"data":[[1,2],[3,4]]}'],
    ["pandas' default layout", '{"a":{"0":1,"1":3},"b":{"0":2,"1":4}}'],
    ['columns as arrays', '{"a":[1,3],"b":[2,4]}'],
    ['a comment, NaN and a last comma', '// saved today\n[{"a":1,"b":2,"c":NaN,},{"a":3,"b":4},]'],
  ])('is read as %s', async (_, text) => {
    expect(await read(text, ab)).toMatchObject({ cells: expected, faults: [] });
  });

  it('loses only the broken line', async () => {
    const { faults, cells } = await read('{"a":1,\n{"a":2}\nnot json\n{"a":"x\n{"a":3}\n{"a":', ab);
    expect(cells.a).toEqual([null, 2, null, null, 3, null]);
    expect(faults).toEqual([
      ...[1, 3, 4].map((line) => `Line ${line} is not a valid JSON object.`),
      'Line 6 is cut off.',
    ]);
  });

  it('loses the cut-off end of an array, but refuses one that breaks early', async () => {
    expect(await read('[{"a":1},{"a":2},{"a"', ab)).toMatchObject({
      cells: { a: [1, 2, null] },
      faults: ['Line 1 is cut off.'],
    });
    await expect(read(`[{"a":1},\n{"a":"2}${',{"a":3}'.repeat(9)}]`, ab)).rejects.toThrow(
      'starts on line 2 never ends',
    );
  });

  it('finds a key that only the last row has, nested keys and long integers', async () => {
    const text = `${'{"a":1}\n'.repeat(20_000)}{"__proto__":{"x":[1]},"id":12345678901234567891}`;
    const { names, original } = await read(text, {});
    expect([names, original.at(-1)]).toEqual([
      ['a', '__proto__.x', 'id'],
      [null, '[1]', '12345678901234567891'],
    ]);
  });
});

describe('a workbook', () => {
  // Written by openpyxl: a cover sheet, then "Trips" with a title, dates, a gap and a formula with no stored value.
  const workbook = { path: join(__dirname, '../../fixtures/tables/trips.xlsx'), name: 'trips.xlsx' };

  it('gives the first sheet that holds a table, and says which', async () => {
    const { stored, warnings } = await ingest('table', workbook);
    expect(await stored()).toEqual([
      { pickup: '2013-12-06 18:20:01', fare: 10.5, note: 'a & <b>', paid: 'true' },
      { pickup: '2013-12-07 00:00:00', fare: null, note: 'café', paid: 'false' },
      { pickup: '2013-12-08 23:59:59', fare: 7, note: null, paid: null },
    ]);
    expect(warnings).toContainEqual(expect.stringMatching(/"Trips" was read.*\?sheet=/));
  });

  it('gives the sheet that is asked for, or lists the sheets', async () => {
    expect((await read(workbook, ab, { sheet: 'other' })).cells).toEqual(expected);
    await expect(read(workbook, ab, { sheet: 'x' })).rejects.toThrow('It has "Cover", "Trips", "Other"');
  });
});

describe('Parquet', () => {
  it.each(['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4'])(
    'is read with the codec %s',
    async (codec) => {
      const source = await parquet('FROM (VALUES (1, 2), (3, 4)) AS t(a, b)', `COMPRESSION ${codec}`);
      expect((await read(source, ab)).cells).toEqual(expected);
    },
  );

  it.each([3, 3000])(
    'is stored as numbers, categories and times, from %d rows of any types',
    async (rows) => {
      const time = `'2024-01-15 13:30:00.25'`;
      const source =
        await parquet(`SELECT 2.1::FLOAT AS f, 1.10::DECIMAL(6, 2) AS d, 'nan'::DOUBLE AS nan, 5::UBIGINT AS u,
      9007199254740993 AS id, true AS flag, [1, 2] AS list, '$4' AS price, ' x ' AS word, ${time}::TIMESTAMP_MS AS ms,
      ${time}::TIMESTAMP_NS AS ns, ${time}::TIMESTAMPTZ AS tz, DATE '2024-01-15' AS day FROM range(${rows})`);
      const at = '2024-01-15 13:30:00.25';
      const { stored } = await ingest('table', source);
      expect((await stored()).at(-1)).toEqual({
        ...{
          f: 2.1,
          d: 1.1,
          nan: null,
          u: 5,
          id: '9007199254740993',
          flag: 'true',
          list: '[1,2]',
          price: 4,
          word: 'x',
        },
        ...{ ms: at, ns: at, tz: at, day: '2024-01-15 00:00:00' },
      });
    },
  );

  it('loses no row to an infinity', async () => {
    const source = await parquet(`SELECT if(range = 4000, 'inf'::DOUBLE, range) AS a FROM range(5000)`);
    expect(await ingest('table', source)).toMatchObject({
      rows: { kept: 5000 },
      columns: [{ missing: 1, max: 4999, notation: { missing: ['inf'] } }],
      warnings: [expect.stringContaining('infinite in 1 row')],
    });
  });

  it('is called incomplete when its end is missing', async () => {
    const bytes = readFileSync((await parquet('FROM range(1000)')).path);
    await expect(ingest('table', file(bytes.subarray(0, -9), 'x.parquet'))).rejects.toThrow(
      /"x.parquet" is a damaged or incomplete/,
    );
  });

  it("takes a Spark folder's partitions as columns, and skips its bookkeeping", async () => {
    const part = async (year: string) => ({
      ...(await parquet('SELECT range AS a FROM range(200)')),
      partition: { year },
    });
    const files = [
      file('', 'out/_SUCCESS'),
      await part('2012'),
      file('crc\0', 'out/.part.crc'),
      await part('__HIVE_DEFAULT_PARTITION__'),
    ];
    const { columns, warnings } = await ingest('table', files);
    expect([columns[1], warnings]).toMatchObject([{ name: 'year', min: 2012, missing: 200 }, []]);
  });

  it("takes the partitions in a zip as columns, beside those of the zip's own folder", async () => {
    const part = readFileSync((await parquet('SELECT range AS a FROM range(200)')).path);
    const zip = zipSync({ 'month=1/part.parquet': part, 'month=2/part.parquet': part });
    const { columns } = await ingest('table', [{ ...file(Buffer.from(zip)), partition: { year: '2012' } }]);
    expect(columns).toMatchObject([
      { name: 'a', max: 199 },
      { name: 'month', min: 1, max: 2 },
      { name: 'year', min: 2012, max: 2012 },
    ]);
  });
});

describe('packed files', () => {
  const text = csvOf('a,b', (i) => `${i},2`, 30_000);

  it('are read as zstd, as gzip in several members, and as Parquet inside gzip', async () => {
    const path = newPath();
    await query(
      `COPY (SELECT range AS a, 2 AS b FROM range(30000)) TO ${literal(path)} (FORMAT csv, COMPRESSION zstd)`,
    );
    const members = Buffer.concat([gzipSync(text.slice(0, 999)), gzipSync(text.slice(999))]);
    const inner = gzipSync(readFileSync((await parquet('SELECT range AS a FROM range(30000)')).path));
    for (const bytes of [readFileSync(path), members, inner]) {
      expect((await read(bytes, ab)).cells.a.join()).toBe([...Array(30_000).keys()].join());
    }
    await expect(read(readFileSync(path).subarray(0, -50), ab)).rejects.toThrow('damaged or incomplete zstd');
  });

  it('give every table in a zip, without what macOS and authors add', async () => {
    const archive = zip({
      'x/1.csv': 'a,b\n1,2\n',
      '__MACOSX/x/._1.csv': '\0\x05',
      'README.txt': 'Hello',
      'x/2.csv': 'a,b\n3,4\n',
    });
    expect((await read(archive, ab)).cells).toEqual(expected);
    expect(await (await ingest('table', file(archive))).column('a')).toEqual(expected.a);
  });

  it('are called damaged when cut short or changed', async () => {
    await expect(read(gzipSync(text).subarray(0, 2000), ab)).rejects.toThrow('damaged or incomplete gzip');
    const archive = zip({ 'a.csv': text });
    archive[500] ^= 1;
    await expect(read(archive, ab)).rejects.toThrow('wrong checksum');
  });

  it('are refused past the limit on unpacked bytes', async () => {
    const limits = { ...readLimits, unpackedBytes: 1000 };
    for (const bytes of [gzipSync(text), zip({ 'a.csv': text })]) {
      await expect(ingest('table', file(bytes), { limits })).rejects.toMatchObject({ kind: 'too-large' });
    }
  });
});

describe('what is no table', () => {
  it.each([
    ['<!DOCTYPE html><html>', 'a web page'],
    ['version https://git-lfs.github.com/spec/v1\n', 'git lfs pull'],
    ['\xd0\xcf\x11\xe0\xa1\xb1', 'Save it as .xlsx'],
    ['\x02\x03\x04\x05\x80\x81'.repeat(50), 'no format that tipjar reads'],
  ])('is named: %j', async (text, message) => {
    await expect(read(Buffer.from(text, 'latin1'), ab)).rejects.toMatchObject({
      kind: 'unsupported-media',
      message: expect.stringContaining(message),
    });
  });
});

it.each([3, 300])('reads the binary columns of a Parquet file of %i rows as text', async (rows) => {
  const binary = `CASE WHEN i = ${rows - 1} THEN '\\xFF\\x00'::BLOB ELSE encode('Köln') END`;
  const source = await parquet(
    `SELECT i, ${binary} AS city, 'POINT(1 2)'::GEOMETRY AS place FROM range(${rows}) t(i)`,
  );
  const stored = await (await ingest('table', source)).stored('city, place');
  expect([stored.length, stored[0], stored.at(-1)]).toEqual([
    rows,
    { city: 'Köln', place: 'POINT (1 2)' },
    { city: '\\xFF\\x00', place: 'POINT (1 2)' },
  ]);
});
