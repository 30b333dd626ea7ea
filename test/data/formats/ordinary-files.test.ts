import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { csvOf, useTables } from '../../support/tables';
import { type SheetCell, workbookOf } from '../../support/workbook';

const { file, ingest, read } = useTables();

const header = ['town', 'area', 'price'];
/** A generated table. */
const rowsOf = (count: number) =>
  Array.from({ length: count }, (_, i): [string, number, number] => [
    `T${i % 4}`,
    120 + ((i * 337) % 2000),
    1000 + ((i * 7919) % 90_000),
  ]);
const rows = rowsOf(40);
const records = rows.map(([town, area, price]) => ({ town, area, price }));
const sumOf = (table: typeof rows, column: 1 | 2) => table.reduce((sum, row) => sum + row[column], 0);
const csv = (lines: unknown[][], separator = ',') =>
  `${lines.map((cells) => cells.join(separator)).join('\n')}\n`;

async function expectTable(content: string | Uint8Array, expected = records) {
  const { stored, rows: counts, warnings } = await ingest('table', file(content));
  expect([await stored(), counts.dropped]).toEqual([expected, {}]);
  return warnings;
}

describe.each([40, 6000])('below a table of %d rows', (count) => {
  const table = rowsOf(count);
  const [area, price] = [sumOf(table, 1), sumOf(table, 2)];
  const means = [(area / count).toFixed(1), (price / count).toFixed(2)];

  it.each<[string, SheetCell[][]]>([
    ['a total in an unknown language', [['Kokku', area, price]]],
    ['a total with no label', [[null, null, price]]],
    [
      'a total, an average and a source',
      [['Summe', area, price], ['Mittelwert', ...means], [], ['Quelle: Amt', null, null]],
    ],
    ['an average with no label', [[null, ...means]]],
    ['a footnote', [['* Prices include tax', null, null]]],
    ['a word after a blank line', [[], ['Confidential']]],
  ])('%s is left out, with a warning', async (_, footer) => {
    const expected = table.map(([town, area, price]) => ({ town, area, price }));
    const lines = [header, ...table, ...footer];
    for (const content of count > 40 ? [csv(lines)] : [csv(lines), workbookOf({ lines })]) {
      expect(await expectTable(content, expected)).toEqual([expect.stringContaining('skipped as totals')]);
    }
  });
});

it.each([
  ['adds up by chance', 'a,y\n1,10\n2,20\n3,30\n'],
  ['doubles', csvOf('n,y', (i) => `${i},${2 ** i}`, 20)],
  ['is a company called Total', 'firm,sales\nShell,380\nBP,240\nTotal,263\n'],
  ['is a person called Max', 'name,a,b\nAnn,10,1\nBob,30,3\nMax,20,2\n'],
  ['has only a name', 'town,a,b\nLyon,1,2\nNice,3,5\nParis,,\n'],
])('keeps a last row that %s', async (_, text) => {
  expect((await ingest('table', text)).rows.kept).toBe(text.split('\n').length - 2);
});

describe('amounts', () => {
  const money = (locale: string, currency: string, more = {}) =>
    new Intl.NumberFormat(locale, { style: 'currency', currency, maximumFractionDigits: 0, ...more }).format;

  it.each<[string, (amount: number) => string]>([
    ['accounting', (amount) => ` $   ${amount.toLocaleString('en-US')}.00 `],
    ['a code', money('en-GB', 'NOK', { currencyDisplay: 'code' })],
    ...[
      ['de-DE', 'EUR'],
      ['de-CH', 'CHF'],
      ['da-DK', 'DKK'],
      ['cs-CZ', 'CZK'],
      ['en-IN', 'INR'],
      ['ja-JP', 'JPY'],
      ['en-ZA', 'ZAR'],
      ['id-ID', 'IDR'],
    ].map(([locale, currency]): [string, (amount: number) => string] => [locale, money(locale, currency)]),
    ['points between thousands', (amount) => amount.toLocaleString('de-DE')],
    ['a unit', (amount) => `${amount} m²`],
  ])('are read as %s', async (_, format) => {
    await expectTable(
      csv([header, ...rows.map(([town, area, price]) => [town, format(area), format(price)])], '\t'),
    );
  });

  it('keep three decimals that stand beside small whole numbers', async () => {
    expect(await (await ingest('table', 'a,b\n1.125,x\n2,y\n3.375,z\n')).column('a')).toEqual([
      1.125, 2, 3.375,
    ]);
  });

  it.each([
    ['a sign that tipjar does not know', (i: number) => `~${i}.5`],
    ['one very long integer', (i: number) => (i === 9 ? '12345678901234567890' : String(i))],
    ['units of two kinds', (i: number) => `${i} ${i % 3 ? 'kg' : 'km'}`],
  ])('never become categories silently for %s', async (_, cell) => {
    const { warnings } = await ingest(
      'table',
      csvOf('a,b', (i) => `${cell(i)},1`, 300),
    );
    expect(warnings).toEqual([expect.stringContaining('"a" holds mostly numbers')]);
  });

  it('are not seen in codes that begin with digits', async () => {
    expect(
      (
        await ingest(
          'table',
          csvOf('a,b', (i) => `${i}-VHVEG,1`, 300),
        )
      ).warnings,
    ).toEqual([]);
  });

  it('are durations in a long file, read directly, and in a sheet', async () => {
    const clock = await ingest(
      'table',
      csvOf('a,b', (i) => `${i}:30:05,xxxxxxxxxx`, 9000),
    );
    expect([clock.rewritten, clock.columns[0]]).toMatchObject([
      false,
      { min: 1805, max: 8999 * 3600 + 1805, notation: { unit: 's' } },
    ]);
    const sheet = workbookOf({
      waits: [
        ['a', 'b'],
        [{ elapsed: 1.5 }, 1],
        [{ elapsed: 0.25 }, 2],
      ],
    });
    expect(await (await ingest('table', file(sheet))).column('a')).toEqual([129_600, 21_600]);
  });
});

describe('JSON', () => {
  const labels = rows.map((_, i) => (i * 7) % 40);
  const keyed = (value: (row: number) => unknown, label = (row: number) => String(labels[row])) =>
    `{${rows.map((_, row) => `"${label(row)}":${JSON.stringify(value(row))}`).join()}}`;
  const links = [{ rel: 'self' }, { rel: 'next' }];

  it.each([
    ['beside other lists', JSON.stringify({ links, houses: records, errors: [] })],
    ['inside a wrapper', JSON.stringify({ links, response: { count: 40, data: records } })],
    [
      "in pandas' columns layout, shuffled",
      `{${header.map((name, i) => `"${name}":${keyed((row) => rows[row][i])}`).join()}}`,
    ],
    ["in pandas' index layout", keyed((row) => records[row])],
    [
      "in pandas' index layout with names",
      keyed(
        (row) => records[row],
        (row) => `house ${row}`,
      ),
    ],
    [
      "in pandas' table layout",
      JSON.stringify({
        schema: { fields: header.map((name) => ({ name })), primaryKey: ['index'] },
        data: records.map((row, index) => ({ index, ...row })),
      }),
    ],
  ])('gives its rows, in order, from %s', async (_, text) => void (await expectTable(text)));
});

describe('a workbook', () => {
  const data = [header, ...rows];
  const beside = (notes: Record<number, SheetCell[]>) =>
    data.map((cells, row) => [...cells, ...(notes[row] ?? [null, null])]);

  it.each<[string, Record<string, SheetCell[][]>]>([
    [
      'a cover',
      {
        First: [
          ['Author', 'Jo'],
          ['Source', 'Registry'],
        ],
        data,
      },
    ],
    [
      'a cover with figures',
      {
        First: [
          ['Year', 2024],
          ['Version', 2],
        ],
        data,
      },
    ],
    [
      'a dictionary',
      { First: [['name', 'meaning', 'type'], ...header.map((name) => [name, 'What it says', 'text'])], data },
    ],
    ['a note beside a row', { data: beside({ 1: ['check this'] }) }],
    ['a note beside the header', { data: beside({ 0: [null, 'Notes'], 1: [null, 'from the registry'] }) }],
    ['a small table beside it', { data: beside({ 2: [null, 'mean', 12], 3: [null, 'max', 99] }) }],
  ])('is read despite %s', async (_, sheets) => void (await expectTable(workbookOf(sheets))));

  it('keeps its notes aside when it is saved as CSV', async () =>
    void (await expectTable(csv(beside({ 5: [null, 'check this'] })))));

  it.each([undefined, 0])(
    'is refused if a needed column has formulas with the stored value %s',
    async (value) => {
      const sheet = workbookOf({
        data: [header, ...rows.map(([town, area]) => [town, area, { formula: 'B2*2', value }])],
      });
      await expect(ingest('table', file(sheet))).rejects.toThrow(/"price".*never calculated.*C2/);
      await expect(read(sheet, { price: 'number' })).rejects.toThrow('never calculated');
      expect((await read(sheet, { area: 'number' })).cells.area).toHaveLength(40);
    },
  );

  it('gives an empty row to be scored', async () => {
    expect(
      (await read(workbookOf({ data: [['a', 'b'], [1, 2], [], [3, 4]] }), { a: 'number' })).cells.a,
    ).toEqual([1, null, 3]);
  });
});

it.each([
  ['data_description.txt', 'town: the town\n\narea: Living area, in m2\n'],
  ['columns.csv', 'column,meaning\ntown,The town\narea,Living area\nprice,In euros\n'],
  ['source.txt', 'Collected by the registry, 2024, with thanks\nto everyone who helped.\n'],
  ['datapackage.json', '{"name":"houses","licence":"CC0"}'],
])('leaves %s out of a zip', async (name, text) => {
  const archive = zipSync({ [name]: strToU8(text), 'houses.csv': strToU8(csv([header, ...rows])) });
  expect(await expectTable(archive)).toEqual([expect.stringContaining(name)]);
});

describe('the files in which faults were found', () => {
  const load = (name: string) =>
    ingest('table', { path: join(__dirname, '../../fixtures/faults', name), name });

  it.each([
    ...[
      'sum-row.csv',
      'unlabelled-sum-row.xlsx',
      'accounting-format.csv',
      'currency-code.csv',
      'german-thousands.txt',
    ],
    ...['wrapped-with-links.json', 'cover-sheet.xlsx', 'note-beside-table.xlsx', 'with-description.zip'],
  ])('%s gives the rows of houses.csv', async (name) => {
    const [clean, other] = [await load('houses.csv'), await load(name)];
    const slack = name.startsWith('german') ? 0.5 : 0;
    expect([other.rows, other.columns.map((column) => column.name)]).toEqual([
      clean.rows,
      clean.columns.map((column) => column.name),
    ]);
    for (const column of ['area', 'price']) {
      const [expected, found] = [await clean.column(column), await other.column(column)];
      expect(
        Math.max(...found.map((value, row) => Math.abs(Number(value) - Number(expected[row])))),
      ).toBeLessThanOrEqual(slack);
    }
  });

  it('formulas-without-values.xlsx is refused', () =>
    expect(load('formulas-without-values.xlsx')).rejects.toThrow('never calculated'));
});
