import fc from 'fast-check';
import { calendarEncoder, fitCalendar } from '../../../src/ml/features/calendar';
import { compileAttribution, encodeRows } from '../../../src/ml/features/encodings';
import { engineerFeatures, type Source } from '../../../src/ml/features/engineer';
import { fitLevelStatistics } from '../../../src/ml/features/level-statistics';
import { findUnits, readQuantity } from '../../../src/ml/features/quantity';
import { termsOf } from '../../../src/ml/features/tokens';
import { allRows } from '../../../src/ml/frame';
import { createRandom } from '../../../src/ml/random';
import { category, number } from '../trees/generated';

const timesOf = (...texts: string[]): Source => ({
  input: { name: 'when', kind: 'number', format: 'datetime' },
  values: Float64Array.from(texts, (text) => Date.parse(`${text}Z`) / 1000),
});

function levelsOf(codes: number[], count: number): Source {
  const textAt = (row: number) => (Number.isNaN(codes[row]) ? null : `level ${codes[row]}`);
  return { input: category('c', count), values: Float64Array.from(codes), textAt };
}

describe('calendar parts', () => {
  it('are those of the wall time, with one day of the year for each date', () => {
    const source = timesOf('2023-03-01T18:20', '2024-12-29T00:00', 'none');
    const encoding = fitCalendar(0, source, allRows(3), false);
    const { columns } = encodeRows([source], [encoding], allRows(3));
    const rowAt = (row: number) =>
      Object.fromEntries(encoding.parts.map((part, i) => [part, columns[i + 1][row]]));
    expect(rowAt(0)).toEqual({
      year: 2023,
      month: 3,
      day: 1,
      weekday: 3,
      dayOfYear: 61,
      hour: 18,
      minuteOfDay: 1100,
    });
    expect(rowAt(1)).toMatchObject({ weekday: 7, dayOfYear: 364 });
    expect(Object.values(rowAt(2))).toEqual(new Array(7).fill(NaN));
  });

  it('leave out, for a linear model, a cycle that the rows do not complete', () => {
    const encoding = fitCalendar(0, timesOf('2023-03-01T00:00', '2023-05-02T00:00'), allRows(2), true);
    expect(calendarEncoder.outputs(encoding, 'when')).toMatchObject([
      { name: 'when: weekday', kind: 'category' },
    ]);
  });
});

it.each([
  ['998 CC', 998, 'cc'],
  ['1,200.5 sq. ft', 1200.5, 'sq. ft'],
  ['23,4 kmpl', 23.4, 'kmpl'],
  ['10+ years', 10, 'year'],
  ['< 1 year', 1, 'year'],
  ['12:30 am', 0.5, ':'],
  ['18:45', 18.75, ':'],
])('reads %s as a quantity', (text, value, unit) => expect(readQuantity(text)).toEqual({ value, unit }));

it.each([
  ['codes', (i: number) => `${i}-${i}X`],
  ['addresses', (i: number) => `${i} ${'abcdefghijklmnopqrst'[i % 20]} street`],
  ['bare numbers', (i: number) => (i ? String(i) : 'other')],
])('takes %s for no quantity', (_, textAt) => expect(findUnits(textAt, allRows(100))).toBeUndefined());

it('cuts a script without spaces into characters wherever it begins, but not for a stored model', () => {
  const words = (tokenizer: 1 | 2) =>
    [...termsOf('dbサーバーの', tokenizer)].filter((term) => !term.includes(' '));
  expect([words(1), words(2)]).toEqual([['dbサーバーの'], ['db', 'サ', 'ー', 'バ', 'の']]);
});

it("gives a text's words, symbols, pairs and lengths of numbers", () => {
  expect([...termsOf('Win £500 WIN')]).toEqual(['win', '£', 'win £', '500', '#3', '£ #3', '#3 win']);
  expect([...termsOf('好吃')]).toEqual(['好', '吃', '好 吃']);
});

describe('level statistics', () => {
  const supervision = {
    rows: allRows(4),
    folds: Uint8Array.of(0, 1, 1, 0),
    foldCount: 2,
    targets: [Float64Array.of(6, 0, 3, -9)],
  };
  const source = levelsOf([0, 0, 0, NaN, 2, 1], 2);
  const { encoding, outOfFold } = fitLevelStatistics([0], [source], supervision);

  it('give a training row the count and the smoothed mean of the other folds', () => {
    expect(outOfFold.map((column) => [...column])).toEqual([
      [2, 1, 1, 0],
      [3 / 4, 6 / 3, 6 / 3, 0],
    ]);
  });

  it('give a new row those of all the training rows, and tell a missing level from an unseen one', () => {
    const [, counts, means] = encodeRows([source], [encoding], Uint32Array.of(0, 3, 4, 5)).columns;
    expect([[...counts], [...means]]).toEqual([
      [3, 1, 0, 0],
      [9 / 5, -9 / 3, 0, 0],
    ]);
  });
});

it('fits no encoding on a row outside the training rows', () => {
  const property = fc.asyncProperty(fc.nat(), async (seed) => {
    const engineer = async (other: number) => {
      const [shared, own] = [createRandom(seed), createRandom(other)];
      const draw = (count: number) =>
        Array.from({ length: 300 }, (_, row) => Math.floor(count * (row < 200 ? shared : own)()));
      const [first, second, words] = [draw(45), draw(35), draw(9)];
      const text: Source = {
        input: { ...number('t'), format: 'text' },
        values: Float64Array.from(words),
        hasWords: true,
        textAt: (row) => `w${'x'.repeat(words[row])} end`,
      };
      const labelled = {
        task: 'multiclass' as const,
        classCount: 3,
        labels: Float64Array.from(draw(3)),
        length: 300,
      };
      const { encodings, examples } = await engineerFeatures(
        [levelsOf(first, 45), levelsOf(second, 35), text],
        labelled,
        { rows: allRows(200), seed, learner: 'trees' },
      );
      return { encodings, columns: examples.columns.map((column) => [...column.subarray(0, 200)]) };
    };
    const expected = await engineer(1);
    expect(expected.encodings.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['words', 'level-statistics']),
    );
    expect(await engineer(2)).toEqual(expected);
  });
  return fc.assert(property, { numRuns: 5 });
});

it('takes no pair of categories that only stands in for a number', async () => {
  const random = createRandom(1);
  const [first, second] = [40, 5].map((levels) =>
    Array.from({ length: 3000 }, () => Math.floor(levels * random())),
  );
  const size = Float64Array.from(first, (level, row) => level * second[row]);
  const labelled = { task: 'regression' as const, labels: size.map((x) => x + 10 * random()), length: 3000 };
  const sources = [levelsOf(first, 40), levelsOf(second, 5), { input: number('size'), values: size }];
  const { encodings } = await engineerFeatures(sources, labelled, {
    rows: allRows(3000),
    seed: 1,
    learner: 'trees',
  });
  expect(encodings.map(({ inputs }) => inputs)).toEqual([[0]]);
});

it('shares what a feature of two columns adds equally between them', () => {
  const features = [timesOf().input, { ...timesOf().input, name: 'until' }, number('x')];
  const byInput = compileAttribution({ features, encodings: [{ kind: 'elapsed', inputs: [0, 1] }] });
  expect([...byInput([1, 2, 3, 10])]).toEqual([6, 7, 3]);
});
