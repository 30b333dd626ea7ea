import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { ingestDetected } from '../../../src/data/recipes/detect';
import { generatedTripsCsv } from '../../../src/data/recipes/taxi/generate';
import { formatTypes, parseTypes } from '../../../src/data/tables/declared-types';
import { csvOf, readLimits, useTables } from '../../support/tables';
import { workbookOf } from '../../support/workbook';

const { file, ingest, newPath, parquet, scratch } = useTables();

/** The column `x` of a generated table. */
async function columnOf(cell: (row: number) => string, count: number, { separator = ',', types = '' } = {}) {
  const text = csvOf(`x${separator}y`, (i) => `"${cell(i)}"${separator}${'padding '.repeat(3)}`, count);
  const { columns, rows, warnings, column } = await ingest('table', text, { types: parseTypes(types) });
  expect(rows.kept).toBe(count);
  return { ...columns[0], warnings, values: await column('x') };
}

describe.each([300, 6000])('among %d rows', (count) => {
  const odd = count - 7;

  it.each([
    ['a decimal comma', (i: number) => `${10 + (i % 80)},500`, '25,00', 10_500],
    ['a mistyped amount', (i: number) => `${50 + (i % 40)},500`, '5,0500', 50_500],
    ['a day-first date', (i: number) => `${1 + (i % 12)}/02/2024`, '25/03/2024', '2024-01-02 00:00:00'],
    ['a month-first date', (i: number) => `${1 + (i % 28)}/02/2024`, '03/25/2024', '2024-02-01 00:00:00'],
  ])('%s is the odd one, and is reported', async (_, usual, value, first) => {
    const { values, unreadable, warnings } = await columnOf((i) => (i === odd ? value : usual(i)), count);
    expect([values[0], values[odd]]).toEqual([first, null]);
    expect(unreadable).toEqual({ count: 1, examples: [{ file: 'data.csv', line: odd + 2, value }] });
    expect(warnings).toContainEqual(expect.stringContaining(`"${value}" on line ${odd + 2}`));
  });

  it('one odd value in another column decides nothing', async () => {
    const text = csvOf('a,b', (i) => `"${10 + (i % 80)},500","${i === odd ? '25,00' : i}"`, count);
    expect((await (await ingest('table', text)).column('a'))[0]).toBe(10_500);
  });

  it('one postcode with a zero makes codes of all', async () => {
    const { type, values } = await columnOf((i) => (i === odd ? '02134' : String(10_001 + i)), count);
    expect([type, values[0], values[odd]]).toEqual(['category', '10001', '02134']);
  });

  it('one padded count is a count', async () => {
    const { type, values } = await columnOf((i) => (i === odd ? '007' : String(i)), count);
    expect([type, values[odd]]).toEqual(['number', 7]);
  });

  it('an identifier that a double cannot hold keeps its digits', async () => {
    const { values } = await columnOf((i) => (i === odd ? '9007199254740993' : String(i)), count);
    expect(values[odd]).toBe('9007199254740993');
  });
});

it.each(['$266,457', '£266,457', 'USD 266,457'])('reads %s between tabs by its sign', async (amount) => {
  expect(await columnOf(() => amount, 3, { separator: '\t' })).toMatchObject({ max: 266_457, warnings: [] });
});

it('still asks about an amount whose sign settles nothing', () =>
  expect(columnOf(() => '1,459 €', 3, { separator: '\t' })).rejects.toThrow('?decimal='));

it('keeps codes as they are written, in every format', async () => {
  const codes = ['01', '01', '001', '12E3'];
  const files = [
    file(csvOf('code,y', (i) => `${codes[i]},${i}`, 4)),
    file(JSON.stringify(codes.map((code, y) => ({ code, y })))),
    file(workbookOf({ codes: [['code', 'y'], ...codes.map((code, y) => [code, y])] })),
    await parquet(`SELECT unnest(['01', '01', '001', '12E3']) AS code`),
  ];
  for (const each of files) expect(await (await ingest('table', each)).column('code')).toEqual(codes);
});

it("keeps a sheet's one text cell 12E3 among numbers", async () => {
  const rows = Array.from({ length: 60 }, (_, i) => [i === 50 ? '12E3' : 7 * i, 1]);
  const values = await (await ingest('table', file(workbookOf({ a: [['x', 'y'], ...rows] })))).column('x');
  expect([values[1], values[50]]).toEqual(['7', '12E3']);
});

describe('words among numbers', () => {
  it.each([
    ['2 of 40', (i: number) => (i % 20 === 3 ? 'tbd' : String(3 * i)), 2],
    ['2 of 40, among five numbers', (i: number) => (i % 20 === 3 ? 'TBD' : String(i % 5)), 2],
    ['10 of 40', (i: number) => (i % 4 === 3 ? 'on request' : `${i}.5`), 10],
  ])('are missing in %s', async (_, cell, count) => {
    expect(await columnOf(cell, 40)).toMatchObject({
      type: 'number',
      missing: count,
      unreadable: { count },
      warnings: [expect.stringMatching(new RegExp(`${count} cells.*missing.*\\?types=x:text`))],
    });
  });

  it('are categories where they are codes', async () => {
    expect((await columnOf((i) => (i % 30 ? String(536_000 + i) : `C${536_000 + i}`), 300)).type).toBe(
      'category',
    );
    expect((await columnOf((i) => (i % 9 ? String(i % 4) : 'other'), 300)).type).toBe('category');
  });

  it('cost a trip its row only in a column that the cleaning needs', async () => {
    const { rows, column } = await ingest('taxi', 'fare_amount,tolls_amount\n9,1\n9,tbd\ntbd,1\n9,2\n9,2\n');
    expect([rows.dropped, await column('tolls_amount')]).toEqual([
      { 'unreadable fare_amount': 1 },
      [1, null, 2, 2],
    ]);
  });
});

describe('?types=', () => {
  it.each([
    [(i: number) => `202401${10 + i}`, '2024-01-10 00:00:00'],
    [(i: number) => `${2010 + i}-12`, '2010-12-01 00:00:00'],
    [(i: number) => `Dec ${2010 + i}`, '2010-12-01 00:00:00'],
  ])('is named for what may be dates, and makes dates of them: %#', async (cell, first) => {
    expect((await columnOf(cell, 15)).warnings).toEqual([expect.stringContaining('?types=x:datetime')]);
    const { values, warnings } = await columnOf(cell, 15, { types: 'x:datetime' });
    expect([values[0], warnings]).toEqual([first, []]);
  });

  it.each([30, 6000])('overrules every guess, in %d rows', async (count) => {
    const first = async (cell: (i: number) => string, types: string) =>
      (await columnOf(cell, count, { types })).values.slice(0, 2);
    expect(await first((i) => `${i}.50`, 'x:text')).toEqual(['0.50', '1.50']);
    expect(await first((i) => `0${i % 9}`, 'X:number')).toEqual([0, 1]);
    expect(await first((i) => (i % 3 === 1 ? '3+' : '2'), 'x:number')).toEqual([2, null]);
    expect(await first((i) => `${36 + 24 * (i % 2)} months`, 'x:number')).toEqual([36, 60]);
    expect(await first(() => '45306.5', 'x:datetime')).toEqual(Array(2).fill('2024-01-15 12:00:00'));
  });

  it.each([
    ["a spreadsheet's days", (i: number) => String(45_300 + i)],
    ['seconds since 1970', (i: number) => String(1_705_325_400 + 999 * i)],
  ])('is named for what may be %s', async (_, cell) => {
    expect((await columnOf(cell, 15)).warnings).toEqual([expect.stringContaining('?types=x:datetime')]);
  });

  it('names what is wrong with it', async () => {
    const typed = (recipe: string, types: string) =>
      ingest(recipe, 'fare,note\n9,a\n', { types: parseTypes(types) });
    expect(() => parseTypes('a:text,b:date')).toThrow('"b:date"');
    await expect(typed('table', 'zip:text')).rejects.toThrow(/"zip".*Found: "fare", "note"/);
    await expect(typed('table', 'note:number')).rejects.toThrow(
      '"a" in column "note" on line 2 is not a number',
    );
    await expect(typed('taxi', 'fare:text')).rejects.toThrow('?recipe=table');
  });

  it('reads back the names and types that it writes', () => {
    const name = fc
      .string({ unit: fc.constantFrom(...'ab ,:é'), maxLength: 6 })
      .map((middle) => `a${middle}b`);
    const types = fc.array(fc.tuple(name, fc.constantFrom('number', 'category', 'datetime')));
    fc.assert(fc.property(types, (given) => void expect(parseTypes(formatTypes(given))).toEqual(given)));
  });
});

describe('a recipe', () => {
  const detect = (text: string) =>
    ingestDetected({
      files: [file(text)],
      options: {},
      clean: true,
      output: newPath(),
      scratch,
      threads: 1,
      limits: readLimits,
    });

  it.each(['Route,Class,Fare Amount', 'Distance,Passengers,Fare', 'Class,Fare,Tip'])(
    'is not detected from %s',
    async (header) => {
      const { recipe, rows } = await detect(csvOf(header, (i) => `${i % 3},${20 * i},${10 * i}`, 30));
      expect([recipe, rows.kept]).toEqual(['table', 30]);
    },
  );

  it('that was detected says so if it drops many rows', async () => {
    const { warnings } = await detect(generatedTripsCsv(200, 1).replaceAll('CSH', 'UPI'));
    expect(warnings).toContainEqual(expect.stringContaining('?recipe=table'));
  });
});

describe('workbooks that LibreOffice saved', () => {
  const load = (name: string) =>
    ingest('table', file(readFileSync(join(__dirname, '../../fixtures/tables', name)), name));

  it('give the rows of the CSV that they were made from', async () => {
    const [workbook, text] = [await load('libreoffice-import.xlsx'), await load('libreoffice-import.csv')];
    expect(await workbook.stored()).toEqual(await text.stored());
    expect((await workbook.stored())[1]).toEqual({
      ...{
        zip: '02134',
        part: '12E4',
        opens: '07:45',
        sold: '2024-02-02 00:00:00',
        seen: '2024-03-02 08:01:30',
      },
      ...{ price: 1237.5, paid: 'false', town: 'Köln & <Bonn>' },
    });
  });

  it('give what their formats show, and what their formulas came to', async () => {
    const { stored, columns, warnings } = await load('libreoffice-formats.xlsx');
    expect(await stored()).toEqual(
      [1, 2, 3, 4, 5, 6].map((n) => ({
        zip: `0210${n}`,
        rate: n / 100,
        wait: 3600 * (24 + n),
        price: 10 * n,
        doubled: 20 * n,
      })),
    );
    expect(columns[1].notation).toEqual({ percent: 'fraction' });
    expect(warnings).toEqual([expect.stringContaining('as a title'), expect.stringContaining('as totals')]);
  });
});
