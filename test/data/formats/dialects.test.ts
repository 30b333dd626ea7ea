import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { Tokenizer } from '../../../src/data/formats/tokenizer';
import { useTables } from '../../support/tables';

const { file, read, ingest } = useTables();

const word = fc
  .string({ unit: fc.constantFrom(...'abcXYZé€ ,;|\t"\'\n#='), maxLength: 8 })
  .map((middle) => `w${middle}w`);
const row = fc.record({
  label: fc.option(word),
  amount: fc.option(fc.integer({ min: -9e8, max: 9e8 }).map((cents) => cents / 100)),
  when: fc
    .integer({ min: 0, max: 2e9 })
    .map((seconds) => new Date(1000 * seconds).toISOString().slice(0, 19).replace('T', ' ')),
});
type Row = typeof row extends fc.Arbitrary<infer T> ? T : never;

/** Its values fit only one decimal mark and one date order, as some row of any real file does. */
const anchor: Row = { label: 'anchor', amount: 0.25, when: '2013-01-31 13:00:00' };

const dateStyles: Record<string, (parts: string[]) => string> = {
  iso: ([y, m, d, h, rest]) => `${y}-${m}-${d} ${h}:${rest}`,
  isoT: ([y, m, d, h, rest]) => `${y}-${m}-${d}T${h}:${rest}`,
  us: ([y, m, d, h, rest]) => `${m}/${d}/${y} ${+h % 12 || 12}:${rest} ${+h < 12 ? 'AM' : 'PM'}`,
  short: ([y, m, d, h, rest]) => `${+m}/${+d}/${y.slice(2)} ${+h}:${rest}`,
  british: ([y, m, d, h, rest]) => `${d}/${m}/${y} ${h}:${rest}`,
  german: ([y, m, d, h, rest]) => `${d}.${m}.${y} ${h}:${rest}`,
};
const numberStyles: Record<string, (amount: number) => string> = {
  plain: (amount) => amount.toFixed(2),
  dollars: new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' }).format,
  german: new Intl.NumberFormat('de-DE', { minimumFractionDigits: 2 }).format,
};

/** Each list starts with the plainest choice. */
const choices = {
  format: ['delimited', 'delimited', 'delimited', 'json', 'jsonl'],
  separator: [',', ';', '\t', '|'],
  quoteAll: [false, true],
  lineEnds: [['\n'], ['\r\n'], ['\r'], ['\n', '\r\n', '\r']],
  encoding: ['utf-8', 'utf-8 marked', 'utf-16le marked', 'utf-16be marked', 'utf-16le', 'windows-1252'],
  packing: ['none', 'gzip', 'zip'],
  dates: Object.keys(dateStyles),
  numbers: Object.keys(numberStyles),
  missing: ['', 'NA', 'NULL'],
  title: [false, true],
  index: [false, true],
  blankLines: [false, true],
  trailingSeparator: [false, true],
  finalLineEnd: [true, false],
};
type Dialect = { [Key in keyof typeof choices]: (typeof choices)[Key][number] };

const dialectFrom = (pick: (values: unknown[]) => fc.Arbitrary<unknown>) =>
  fc.record(
    Object.fromEntries(Object.entries(choices).map(([key, values]) => [key, pick(values)])),
  ) as fc.Arbitrary<Dialect>;
const anyDialect = dialectFrom((values) => fc.constantFrom(...values));
const nearlyPlainDialect = dialectFrom((values) =>
  fc.oneof({ weight: 3, arbitrary: fc.constant(values[0]) }, fc.constantFrom(...values)),
);

function linesOf(rows: Row[], dialect: Dialect): string[] {
  const { separator, missing } = dialect;
  const spelled = rows.map(({ label, amount, when }) => ({
    label: label ?? missing,
    amount: amount === null ? missing : numberStyles[dialect.numbers](amount),
    when: dateStyles[dialect.dates](/(\d+)-(\d+)-(\d+) (\d+):(.*)/.exec(when)!.slice(1)),
  }));
  if (dialect.format === 'json') return JSON.stringify(spelled, null, 1).split('\n');
  if (dialect.format === 'jsonl') return spelled.map((each) => JSON.stringify(each));
  const field = (text: string) =>
    dialect.quoteAll || text.includes(separator) || /["\n]/.test(text)
      ? `"${text.replaceAll('"', '""')}"`
      : text;
  const lines = [Object.keys(spelled[0]), ...spelled.map((each) => Object.values(each))].map((cells, i) =>
    [...(dialect.index ? [i ? String(i - 1) : ''] : []), ...cells, ...(dialect.trailingSeparator ? [''] : [])]
      .map(field)
      .join(separator),
  );
  return dialect.title ? ['Monthly report', '', ...lines] : lines;
}

function render(rows: Row[], dialect: Dialect): Uint8Array {
  const { lineEnds } = dialect;
  const lines = linesOf(rows, dialect).flatMap((line, i) =>
    dialect.blankLines && i % 3 === 0 ? [line, ''] : [line],
  );
  const text = lines.map(
    (line, i) => line + (dialect.finalLineEnd || i < lines.length - 1 ? lineEnds[i % lineEnds.length] : ''),
  );
  const [encoding, marked] = dialect.encoding.split(' ');
  const bytes = iconv.encode(text.join(''), encoding, { addBOM: !!marked });
  if (dialect.packing === 'zip') return zipSync({ 'data.txt': bytes }, { level: 1 });
  return dialect.packing === 'gzip' ? gzipSync(bytes) : bytes;
}

describe('a table saved in any dialect', () => {
  it('is read back row for row', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(row), anyDialect, async (more, dialect) => {
        const rows = [...more, anchor];
        const { cells, faults } = await read(
          render(rows, dialect),
          {
            label: 'category',
            amount: 'number',
            when: 'datetime',
          },
          { dateOrder: ({ british: 'dmy', short: 'mdy' } as const)[dialect.dates] },
        );
        expect(faults).toEqual([]);
        expect(
          cells.when.map((when, i) => ({ label: cells.label[i], amount: cells.amount[i], when })),
        ).toEqual(rows);
      }),
      { numRuns: 400 },
    );
  });

  it('is stored alike whether DuckDB reads it directly or it is rewritten', async () => {
    const paths = new Set<boolean>();
    await fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 10 }), nearlyPlainDialect, async (some, dialect) => {
        const rows = [...Array.from({ length: 2500 }, (_, i) => some[i % some.length]), anchor];
        const { stored, rewritten } = await ingest('table', file(render(rows, dialect)));
        expect(JSON.stringify(await stored())).toBe(JSON.stringify(rows));
        paths.add(rewritten);
      }),
      { numRuns: 30, endOnFailure: true },
    );
    expect(paths.size).toBe(2);
  });

  it('splits into the same records wherever its chunks end', () => {
    const text = fc.string({ unit: fc.constantFrom(...'ab,""\\ \r\n'), maxLength: 40, size: 'max' });
    fc.assert(
      fc.property(text, fc.nat(40), fc.constantFrom('"', '\\'), (whole, cut, escape) => {
        const [once, twice] = [0, 1].map(() => new Tokenizer({ separator: ',', escape }));
        expect([...twice.push(whole.slice(0, cut), false), ...twice.push(whole.slice(cut), true)]).toEqual(
          once.push(whole, true),
        );
      }),
      { numRuns: 3000 },
    );
  });
});
