import { existsSync } from 'node:fs';
import { requireRecipe } from '../../../src/data/recipes/recipes';
import { csvOf, readLimits, useTables } from '../../support/tables';

const { file, ingest, newPath, parquet } = useTables();
const plain = csvOf('n,word,when', (i) => `${i}.5,w${i % 3},2024-01-15 08:30:00`, 4000);
const lastRow = '1,w0,2024-01-15 08:30:00\n';

describe('the table recipe', () => {
  it('reads a clean file directly, and profiles it', async () => {
    const { rewritten, columns, warnings } = await ingest('table', plain);
    expect([rewritten, warnings]).toEqual([false, []]);
    expect(columns).toEqual([
      { name: 'n', type: 'number', missing: 0, distinct: 4000, min: 0.5, max: 3999.5, mean: 2000 },
      {
        name: 'word',
        type: 'category',
        missing: 0,
        distinct: 3,
        notation: { literal: true },
        top: [1334, 1333, 1333].map((count, i) => ({ value: `w${i}`, count })),
      },
      {
        name: 'when',
        type: 'datetime',
        missing: 0,
        distinct: 1,
        earliest: '2024-01-15 08:30:00',
        latest: '2024-01-15 08:30:00',
      },
    ]);
  });

  it('profiles many row groups, counting up to two values exactly', async () => {
    const source =
      await parquet(`SELECT range // 200000 AS half, range // 122880 AS step, range % 50 AS cycle,
      NULL::DOUBLE AS empty, if(range % 2 = 0, 1e308, NULL) AS huge FROM range(300000)`);
    expect((await ingest('table', source)).columns).toMatchObject([
      { distinct: 2, min: 0, max: 1 },
      { distinct: 3 },
      { distinct: 50, mean: 24.5 },
      { distinct: 0, missing: 300_000 },
      { distinct: 1, missing: 150_000, mean: 1e308 },
    ]);
  });

  it.each([
    ['1,w0,2024-01-15 08:30:00,more', 'surplus fields'],
    ['1', 'too few fields'],
  ])('drops only the row %s, deep in a file, and gives its line', async (row, reason) => {
    const { rows } = await ingest('table', `${plain}${row}\n${lastRow}`);
    expect(rows).toEqual({
      read: 4002,
      kept: 4001,
      dropped: { [reason]: 1 },
      examples: { [reason]: [{ file: 'data.csv', line: 4002 }] },
    });
  });

  it.each([
    ['oops,w0,2024-01-15 08:30:00', 'n', 'oops'],
    ['1,w0,2024-02-30 08:30:00', 'when', '2024-02-30 08:30:00'],
  ])('keeps the row %s, deep in a file, and gives the line of its stray cell', async (row, name, value) => {
    const { rows, columns } = await ingest('table', `${plain}${row}\n${lastRow}`);
    expect(rows).toMatchObject({ read: 4002, kept: 4002 });
    expect(columns.find((column) => column.name === name)).toMatchObject({
      missing: 1,
      unreadable: { count: 1, examples: [{ file: 'data.csv', line: 4002, value }] },
    });
  });

  it.each([
    ['NaN, NA ,2024-01-15T13:30:00+05:00', { n: null, word: null, when: '2024-01-15 08:30:00' }],
    ['1,2.0,01/15/24 08:30:00.0', { n: 1, word: '2.0', when: '2024-01-15 08:30:00' }],
    ['-inf,w0,2024-01-15 08:30:00', { n: null, word: 'w0', when: '2024-01-15 08:30:00' }],
    ['1,x,10/11/12 08:30:00.0', { n: 1, word: 'x', when: '2012-10-11 08:30:00' }],
    ['"$1,000",caf\xe9,\r', { n: 1000, word: 'café', when: null }],
  ])('reads the odd row %j, deep in a file', async (row, expected) => {
    const { stored } = await ingest('table', file(Buffer.from(`${plain}${row}\n${lastRow}`, 'latin1')));
    expect((await stored()).at(-2)).toEqual(expected);
  });

  it('reads a file that was pasted together from two systems', async () => {
    const windows = plain.replaceAll('\n', '\r\n');
    const { rows, stored } = await ingest('table', `${windows}2,"é, ""x""",\r${lastRow}`);
    expect([rows.read, rows.kept]).toEqual([4002, 4002]);
    expect((await stored()).at(-2)).toEqual({ n: 2, word: 'é, "x"', when: null });
  });

  it.each([',,', 'a,b,c'])('skips the line %j, deep in a file of words', async (line) => {
    const words = csvOf('a,b,c', (i) => `w${i},some words,more words`, 4000);
    expect((await ingest('table', `${words}${line}\nx,y,z\n`)).rows).toMatchObject({
      read: 4001,
      kept: 4001,
    });
  });

  it('keeps a quoted line break as it is written, in a file of mixed line ends', async () => {
    const windows = plain.replaceAll('\n', '\r\n');
    const { column } = await ingest('table', `${windows}2,"a\r\nb",\n${lastRow}`);
    expect((await column('word')).at(-2)).toBe('a\r\nb');
  });

  it('types a column by all its values, in all files', async () => {
    const numbers = csvOf('code,late,pad', (i) => `${i},,xxxxxxxxxxxxxxxx`, 4000);
    const mixed = csvOf('CODE,late,pad', (i) => (i < 3500 ? `${i},,xxxxxxxxxxxxxxxx` : `A${i},word,x`), 4000);
    const { columns, rows, warnings } = await ingest('table', [file(numbers), file(mixed)]);
    expect([rows.kept, columns.map(({ type }) => type)]).toEqual([
      8000,
      ['category', 'category', 'category'],
    ]);
    expect(warnings).toEqual([expect.stringContaining('"A3500"')]);
  });

  it('keeps a rare code among a few numeric ones', async () => {
    const { rows, columns } = await ingest(
      'table',
      csvOf('children,x', (i) => `${i === 7 ? '3+' : i % 3},1`, 500),
    );
    expect([rows.kept, columns[0].type]).toEqual([500, 'category']);
  });

  it('takes further spellings of missing', async () => {
    const text = `${plain}M,M,M\n-999.0,w0,-999\n`;
    const { columns, rows } = await ingest('table', text, { options: { missing: 'M,-999' } });
    expect([rows.kept, columns.map(({ missing }) => missing)]).toEqual([4002, [2, 1, 2]]);
  });

  it('reads hundreds of files to their ends', async () => {
    const files = Array.from({ length: 120 }, (_, part) =>
      file(csvOf('n,x', (i) => `${30 * part + i},1`, 30)),
    );
    expect(await (await ingest('table', files)).column('n')).toEqual([...Array(3600).keys()]);
  });

  it('keeps any name as text', async () => {
    const { columns } = await ingest(
      'table',
      `__proto__,"a""; DROP TABLE x; --",*,c0,A,a,it's?\n1,2,3,4,5,6,7\n`,
    );
    expect(columns.map(({ name, min }) => [name, min])).toEqual(
      ['__proto__', 'a"; DROP TABLE x; --', '*', 'c0', 'A', 'a_2', "it's?"].map((name, i) => [name, i + 1]),
    );
  });

  it('points out categories that differ only in case or a full stop', async () => {
    const { warnings } = await ingest('table', 'income,grade\n>50K,A+\n<=50K,A-\n>50K.,A\n');
    expect(warnings).toEqual([expect.stringContaining('">50K" and ">50K."')]);
  });

  it('refuses a file of mostly broken rows, and leaves nothing', async () => {
    const output = newPath();
    await expect(ingest('table', 'a,b\n1,2\n1,2,3\n4,5,6,7\n', { output })).rejects.toThrow(
      /2 of the 3 rows.*line 3/,
    );
    expect(existsSync(output)).toBe(false);
  });

  it('refuses unrelated files, a header alone and too many columns', async () => {
    await expect(ingest('table', [file('a,b\n1,2\n'), file('c,d\n1,2\n')])).rejects.toThrow(
      'no column in common',
    );
    await expect(ingest('table', 'a,b\n')).rejects.toThrow('a header but no rows');
    await expect(ingest('table', plain, { limits: { ...readLimits, columns: 2 } })).rejects.toThrow(
      'more than 2 columns',
    );
  });

  it('leaves identifiers, constants and empty columns out of the default features', async () => {
    const row = (i: number) =>
      `${i + 1},u${i},${7 * i},${i * 1.5},${3 * i},${i % 4},same,,${i % 2 ? 'yes' : 'no'}`;
    const dataset = await ingest(
      'table',
      csvOf('instant,email,CustomerId,size,paid,store_id,unit,blank,churn', row, 100),
    );
    const { features, warnings } = requireRecipe('table').defaultFeatures(dataset, 'churn');
    expect(features).toEqual(['size', 'paid', 'store_id']);
    expect(warnings.map((warning) => warning.includes('identifier'))).toEqual([
      true,
      true,
      true,
      false,
      false,
    ]);
  });
});
