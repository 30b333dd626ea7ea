import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { createRandom } from '../../src/ml/random';
import { Model } from '../../src/model/model';

const fixtures = join(__dirname, '../fixtures');
const files = (readdirSync(fixtures, { recursive: true }) as string[]).filter((path) =>
  path.endsWith('model.json'),
);

const odd = [
  null,
  undefined,
  '',
  'NA',
  'lots',
  '-999',
  -999,
  '$3',
  '4,5 €',
  '12%',
  '2 lb',
  1e200,
  NaN,
  true,
  ' 2.0 ',
];
const times = ['2019-03-10 02:30:00', '2020-02-29T23:59:59Z', '12/06/2013 6:20 PM', '2013-12-06 18:20:00'];

function notesOf(score) {
  const notes: unknown[][] = [];
  const scores = score({ warn: (...note) => notes.push(note), fail: (...note) => notes.push(note) });
  return { scores, notes };
}

it.each(files)('gives the scores and notes of the row decoder: %s', (path) => {
  const model = new Model(JSON.parse(readFileSync(join(fixtures, path), 'utf8')));
  const length = 60;
  let quietRows = 0;
  fc.assert(
    fc.property(fc.integer(), fc.constantFrom(0, 0.05, 0.4), (seed, oddShare) => {
      const random = createRandom(seed);
      const pick = (choices) => choices[Math.floor(random() * choices.length)];
      const columns = model.decoder.columns.map(({ type, levels }) => {
        const usual = () =>
          type === 'datetime' ? pick(times) : levels ? pick(levels) : Math.round(400 * random()) / 8;
        return random() < 0.1
          ? undefined
          : Array.from({ length }, () => (random() < oddShare ? pick(odd) : usual()));
      });
      columns.forEach((column, slot) => {
        if (column?.every((cell) => typeof cell === 'number') && random() < 0.5) column[seed & 31] = NaN;
        if (column?.every((cell) => typeof cell === 'number'))
          columns[slot] = Float64Array.from(column) as never;
      });
      const read = (row, cells) => columns.forEach((column, slot) => (cells[slot] = column?.[row]));
      const byRows = notesOf((notes) => model.score(read, 0, length, { notes }));
      expect(notesOf((notes) => model.scoreColumns(columns, length, notes))).toEqual(byRows);
      quietRows += length - new Set(byRows.notes.map(([row]) => row)).size;
    }),
    { numRuns: 40 },
  );
  expect(quietRows).toBeGreaterThan(length);
});
