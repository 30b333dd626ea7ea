import iconv from 'iconv-lite';
import { csvOf, useTables } from '../../support/tables';

const { file, read, ingest } = useTables();
const ab = { a: 'number', b: 'number' } as const;

describe('finding the table in delimited text', () => {
  it.each([
    ['a title', 'Trips, by day, 2013\n\na,b,c,d\n1,2,x,y\n3,4,x,y\n'],
    ['a title padded by a spreadsheet', 'Report,\n,\na,b\n1,2\n3,4\n'],
    ['comments', '# from: x, y; z\n# by: me\na,b\n1,2\n3,4\n'],
    ['export details', 'Source,TLC\nSaved,2020-01-01\n\na,b,c,d\n1,2,x,y\n3,4,x,y\n'],
    ["Excel's separator line", 'sep=:\na:b\n1:2\n3:4\n'],
    ['a row of units', 'a,b\n$,mi\n1,2\n3,4\n'],
    ['a Markdown table', '| a | b |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n'],
    ['aligned columns', ' a   b\n 1   2\n 3   4\n'],
    ["R's row names", '"a" "b"\n"r1" 1 2\n"r2" 3 4\n'],
    ['names in another case', ' A ,"B"\n1,2\n3,4'],
  ])('sees past %s', async (_, text) => {
    expect(await read(text, ab)).toMatchObject({ cells: { a: [1, 3], b: [2, 4] }, faults: [] });
  });

  it.each([
    ['a total', 'c,a,b\nx,1,2\ny,3,4\nTotal,4,6\n', [1, 3, 4]],
    ['two files pasted together', '\ufeffa,b\n1,2\n\ufeffa,b\n3,4\n', [1, 'a', 3]],
    ['a row of dashes', 'a,b\n-,-\n1,2\n3,4\n', [null, 1, 3]],
    ['rows of bare separators', 'a,b,c\n1,2,x\n,,\n3,4,y\n,,\n', [1, null, 3, null]],
  ])('sees past %s in a dataset, but keeps every row for scoring', async (_, text, scored) => {
    expect(await (await ingest('table', text)).stored('a, b')).toEqual([
      { a: 1, b: 2 },
      { a: 3, b: 4 },
    ]);
    expect((await read(text, ab)).cells.a).toEqual(scored);
  });

  it.each([
    ['a quoted empty field', 'a\n1.0\n""\n3.0\n""\n', [1, null, 3, null]],
    ['a blank line in a lone column', 'a\n\n1\n\n\n3\n\n', [null, 1, null, null, 3]],
    ['a first row of words', 'a,b\nlow,high\n1,2\n3,4\n', ['low', 1, 3]],
  ])('keeps %s as a row to score', async (_, text, scored) => {
    expect((await read(text, ab)).cells.a).toEqual(scored);
  });

  it('takes years for names', async () => {
    expect((await read('country,1990,1991\nPeru,1.5,2.5\nChad,3,4\n', {})).names).toEqual([
      'country',
      '1990',
      '1991',
    ]);
  });

  it('takes dates above numbers for names', async () => {
    expect((await read('country,1/22/20,1/23/20\nPeru,1,2\nChad,3,4\n', {})).names).toEqual([
      'country',
      '1/22/20',
      '1/23/20',
    ]);
  });

  it('reads a lone column with decimal commas', async () => {
    expect((await read('a\n1,5\n2\n3,25\n', ab)).cells.a).toEqual([1.5, 2, 3.25]);
  });

  it('asks for names when there is no header, and takes them', async () => {
    const text = 'x,1,2\ny,3,4\n';
    await expect(read(text, ab)).rejects.toThrow(/no header.*3 columns.*\?columns=/);
    await expect(read(text, ab, { columns: 'a,b' })).rejects.toThrow(/names 2 columns, but "data.csv" has 3/);
    expect((await read(text, ab, { columns: 'c,a,b' })).cells).toEqual({ a: [1, 3], b: [2, 4] });
    expect((await read(text, {}, { headerLine: 1 })).names).toEqual(['x', '1', '2']);
  });

  it('maps names, and refuses a mapping that fits no column', async () => {
    const { cells, names } = await read('a,Amt ($)\n1,2\n', ab, { columns: 'a:amt' });
    expect([cells.a, names]).toEqual([[2], ['a_2', 'a']]);
    await expect(read('x,y\n1,2\n', ab, { columns: 'a:z' })).rejects.toThrow(/maps "z".*Found: "x", "y"/);
  });

  it('gives no batch for a header alone, and refuses an empty file', async () => {
    expect(await read('a,b\n', ab)).toMatchObject({ names: ['a', 'b'], original: [] });
    await expect(read(' \n\n', ab)).rejects.toThrow('"data.csv" is empty');
  });
});

describe('broken rows', () => {
  it('come out with their lines, counted through blank lines and quoted line breaks', async () => {
    const { faults, cells } = await read('a,b,c\n\n1,2,"x\ny"\n3,4,z,,\n5,6,z,extra\n7\n8,9,z\n10,1', ab);
    expect(cells.a).toEqual([1, 3, 5, 7, 8, 10]);
    expect(faults).toEqual([
      'Line 6 has more fields than the header.',
      'Line 7 has too few fields.',
      'Line 9 is cut off.',
    ]);
  });

  it('include a last row that ends inside quotes', async () => {
    expect((await read('a,b\n1,"x"\n2,"y', {})).faults).toEqual(['Line 3 is cut off.']);
  });

  it('are not made by a stray quote', async () => {
    const { original } = await read('a,b\n1,"open\n2,5" nail\n3,"say "hi" now"\n4,"Big" Joe\n5,"z"\n', {});
    expect(original.map(([, b]) => b)).toEqual(['"open', '5" nail', 'say "hi" now', '"Big" Joe', 'z']);
  });

  it("are not made by Spark's escaped quotes, or by a path that ends in a backslash", async () => {
    expect((await read('a,b\n1,"say \\"hi\\", Al"\n2,x\n', {})).original[0][1]).toBe('say "hi", Al');
    expect((await read('a,b\n"C:\\",1\n"D:\\",2\n', {})).original[0][0]).toBe('C:\\');
  });

  it('are not made by leaving out empty fields at the end', async () => {
    const rows = await read('a,b,c\n1,2\n3,4,x\n5,6\n', ab);
    expect(rows).toMatchObject({
      faults: [],
      cells: { b: [2, 4, 6] },
      warnings: [expect.stringMatching(/Line 2.*shorter/)],
    });
  });

  it('pass an unreadable value on as text', async () => {
    expect((await read('a,b\nabc,1\n2,inf\n3,4\n', ab)).cells).toEqual({
      a: ['abc', 2, 3],
      b: [1, 'inf', 4],
    });
  });
});

describe('conventions', () => {
  const when = { when: 'datetime' } as const;

  const uploaded = async (text: string, name: string) => (await ingest('table', text)).column(`"${name}"`);

  it('asks about a comma that may mark decimals or thousands', async () => {
    const text = 'a;b\n1,250;3\n';
    await expect(ingest('table', text)).rejects.toThrow(/"1,250".*\?decimal=comma/);
    expect((await read(text, ab)).errors).toEqual([expect.stringMatching(/"1,250".*\?decimal=comma/)]);
    expect((await read(text, ab, { decimal: 'comma' })).cells.a).toEqual([1.25]);
    expect((await read(text, ab, { decimal: 'point' })).cells.a).toEqual([1250]);
  });

  it("settles a dataset's decimal mark by another column's values", async () => {
    const text = 'a;b\n1.250;3,5\n';
    expect(await (await ingest('table', text)).stored()).toEqual([{ a: 1250, b: 3.5 }]);
    expect((await read(text, ab)).warnings).toContainEqual(expect.stringMatching(/"1.250".*\?decimal=comma/));
  });

  it("settles a dataset's date order by the last rows of a long file, but not by one", async () => {
    const text = csvOf('when,n', () => '01/02/2024,1');
    expect((await uploaded(text + '13/02/2024,1\n'.repeat(10), 'when'))[0]).toBe('2024-02-01 00:00:00');
    expect((await uploaded(`${text}13/02/2024,1\n`, 'when'))[0]).toBe('2024-01-02 00:00:00');
  });

  it('says so when it takes the month to be first, and asks where the file looks European', async () => {
    const { cells, warnings } = await read('when,n\n01/02/2024,1\n', when);
    expect([cells.when, warnings]).toEqual([
      ['2024-01-02 00:00:00'],
      [expect.stringContaining('?dateOrder=dmy')],
    ]);
    await expect(ingest('table', 'when;n\n01/02/2024;1\n')).rejects.toThrow('?dateOrder=');
    expect((await read('when;n\n01/02/2024;1\n', when)).errors).toEqual([
      expect.stringContaining('?dateOrder='),
    ]);
    expect((await read('when;n\n01/02/24;1\n', when, { dateOrder: 'ymd' })).cells.when).toEqual([
      '2001-02-24 00:00:00',
    ]);
  });

  it('asks when both date orders occur', async () => {
    const text = 'when,n\n13/02/2024,1\n02/13/2024,1\n01/02/2024,1\n';
    await expect(ingest('table', text)).rejects.toThrow('?dateOrder=');
    expect(await read(text, when)).toMatchObject({
      cells: { when: ['2024-02-13 00:00:00', '2024-02-13 00:00:00', '2024-01-02 00:00:00'] },
      warnings: [
        expect.stringMatching(/"13\/02\/2024".*day first/),
        expect.stringMatching(/"01\/02\/2024".*month first/),
      ],
    });
  });

  it('keeps an instant an instant, and reads counts of days and of milliseconds with a warning', async () => {
    const text = 'when,n\n2024-01-15T14:30:00+01:00,1\n45306.5625,1\n1705325400000,1\n';
    const { cells, warnings } = await read(text, when, {}, 'Asia/Tokyo');
    expect(cells.when).toEqual(['2024-01-15 22:30:00', '2024-01-15 13:30:00', '2024-01-15 13:30:00']);
    expect(warnings).toHaveLength(2);
    expect((await read(text, when, { epoch: 'utc' }, 'Asia/Tokyo')).cells.when[2]).toBe(
      '2024-01-15 22:30:00',
    );
  });

  it('names its guess at a code page, and takes another', async () => {
    const bytes = iconv.encode('city,n\nŁódź,1\n', 'windows-1250');
    expect((await read(bytes, {})).warnings).toEqual([expect.stringMatching(/Windows-1252.*\?encoding=/)]);
    expect((await read(bytes, {}, { encoding: 'windows-1250' })).original).toEqual([['Łódź', '1']]);
  });

  it('deletes no byte, and says so where one cannot be read', async () => {
    const { original } = await read(`${csvOf('a,b', () => 'some,words', 9)}x\0y,\x1a\n`, {});
    expect(original.at(-1)).toEqual(['x\0y', '\x1a']);
    const utf8 = Buffer.from(csvOf('a,n', () => 'Köln and Düsseldorf,1'));
    const pasted = file(Buffer.concat([utf8, Buffer.from('café,1\nx,2\n', 'latin1')]));
    const { column, warnings } = await ingest('table', pasted);
    expect([(await column('a')).at(-2), warnings]).toEqual([
      'caf\ufffd',
      [expect.stringContaining('?encoding=')],
    ]);
  });

  it('reads a character that two chunks share', async () => {
    const { cells, warnings } = await read(
      csvOf('a,n', () => '😀€é😀€é,1'),
      { a: 'category' },
    );
    expect([new Set(cells.a), warnings]).toEqual([new Set(['😀€é😀€é']), []]);
  });
});
