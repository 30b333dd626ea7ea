import { weigh, type Part } from '../../src/ml/automatic/choose-blend';
import { shrinkBlend } from '../../src/ml/automatic/shrink-blend';
import { allRows } from '../../src/ml/frame';
import { examplesOf } from './trees/generated';

/** Every label is 0, so a member's sums are its errors. */
const examples = examplesOf('regression', [], [], Array(100).fill(0));
const rows = allRows(100);
const partOf = (algorithm: string, error: (row: number) => number) =>
  ({
    member: { algorithm },
    fits: [{ rounds: 1, sums: new Float64Array(100).map((_, row) => error(row)) }],
    weight: 1,
  }) as Part;
const weightsOf = (parts: Part[]) => parts.map(({ member, weight }) => [member.algorithm, weight]);

it('gives a different member its share, however many alike stand beside it', () => {
  const trees = Array.from({ length: 9 }, () => partOf('trees', (row) => row % 2));
  const parts = weigh(examples, rows, [...trees, partOf('network', (row) => 1 - (row % 2))]);
  expect(weightsOf(parts).at(-1)).toEqual(['network', 0.5]);
  expect(parts.reduce((sum, { weight }) => sum + weight, 0)).toBeCloseTo(1, 12);
});

describe('a blend that a search chose', () => {
  const plain = [partOf('plain', () => 1)];
  const shrunk = (error: (row: number) => number) =>
    weightsOf(shrinkBlend(examples, rows, [partOf('chosen', error)], plain));

  it('gives way to the default where its gain may be luck, or is none', () => {
    expect(shrunk((row) => (row < 2 ? 0 : 1))).toEqual([['plain', 1]]);
    expect(shrunk(() => 1)).toEqual([['plain', 1]]);
    expect(shrunk(() => 2)).toEqual([['plain', 1]]);
  });

  it('keeps 1 - 4 / z² of the weight, where it gains z standard errors', () => {
    // A gain of 1 in 20 rows of 100 has a mean of 0.2 and a standard error of 0.04.
    expect(shrunk((row) => (row < 20 ? 0 : 1))).toEqual([
      ['chosen', expect.closeTo(0.84, 12)],
      ['plain', expect.closeTo(0.16, 12)],
    ]);
  });
});
