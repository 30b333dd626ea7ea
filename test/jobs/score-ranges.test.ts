import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { readSettings } from '../../src/common/settings';
import { csvLine } from '../../src/data/values/csv';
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
  ],
  notations: [],
  predictor: {
    link: 'identity',
    intercept: 0,
    trees: [],
    terms: [
      { kind: 'number', feature: 0, coefficient: 1, fill: 7, mean: 0 },
      { kind: 'category', feature: 1, coefficients: [0, 100, 200], missing: -100, mean: 0 },
    ],
  },
});

let scratch: string;
beforeAll(async () => (scratch = await temporaryFolder()));
afterAll(() => rm(scratch, { recursive: true }));

async function score(text: string, { byRanges, threads = 1 }: { byRanges: boolean; threads?: number }) {
  const path = join(scratch, 'rows.csv');
  await writeFile(path, text);
  const parts: Uint8Array[] = [];
  let rowsByRanges = 0;
  const sink = {
    write: async (rows) => void parts.push(Buffer.from(rows.map(csvLine).join(''))),
    writeLines: byRanges
      ? async (lines, rows) => void (parts.push(lines), (rowsByRanges += rows))
      : undefined,
  };
  const context = { scratch, settings: { ...readSettings({}), threads } } as never;
  const report = await scoreFile(
    model,
    { path, name: 'rows.csv' },
    { options: {}, context, open: async () => sink },
  );
  return { rowsByRanges, outcome: { report, lines: Buffer.concat(parts).toString().split('\n') } };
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
    ].join(separator),
  );
  if (oddLine !== undefined) lines.splice(rows - 10, 0, oddLine.replaceAll(',', separator));
  return [['id', 'x', 'shop', 'note', 'padding'].join(separator), ...lines].join(ending);
}

it('writes the same bytes, counts and warnings by ranges as row by row, whatever a file holds', () => {
  const oddLines = fc.constantFrom(
    undefined,
    '',
    'r,1,a,n,p,surplus',
    'r,1',
    'id,x,shop,note,padding',
    'r,1,a,"two\nlines",p',
    ',,,,',
    '"","","","",""',
    '"id","x","shop","note","padding"',
  );
  const ends = fc.constantFrom('', '\n', '\n\n', '\nTotal,1,a,n,p\n');
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom(',', ',', ';', '\t'),
    fc.constantFrom('\n', '\r\n'),
    oddLines,
    ends,
    async (seed, separator, ending, oddLine, end) => {
      const text =
        table(seed, 6000, separator, ending, oddLine) +
        end.replaceAll(',', separator).replaceAll('\n', ending);
      const { rowsByRanges, outcome } = await score(text, { byRanges: true });
      expect(outcome).toEqual((await score(text, { byRanges: false })).outcome);
      const isRegular = oddLine === undefined && !end.includes('Total');
      expect([rowsByRanges > 0, rowsByRanges === outcome.report.rows.total]).toEqual([true, isRegular]);
    },
  );
  return fc.assert(property, { numRuns: 14, examples: [[1, ',', '\n', undefined, '\n']] });
});

it('keeps the order of the rows on several threads', async () => {
  const text = table(5, 25_000, ',', '\n');
  const { rowsByRanges, outcome } = await score(text, { byRanges: true, threads: 2 });
  expect(rowsByRanges).toBe(25_000);
  expect(outcome).toEqual((await score(text, { byRanges: false })).outcome);
});
