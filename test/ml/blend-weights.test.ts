import { weigh, type Part } from '../../src/ml/automatic/choose-blend';
import { shrinkBlend } from '../../src/ml/automatic/shrink-blend';
import { allRows } from '../../src/ml/frame';
import { Waves } from '../../src/ml/search/waves';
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

it('leaves out a linear model that is far behind, but only beside a network', () => {
  const [trees, linear] = [partOf('trees', () => 1), partOf('linear-regression', () => -2)];
  const algorithmsOf = (parts: Part[]) => weigh(examples, rows, parts).map(({ member }) => member.algorithm);
  expect(algorithmsOf([trees, linear])).toEqual(['trees', 'linear-regression']);
  expect(algorithmsOf([trees, linear, partOf('neural-network', () => 1)])).toEqual([
    'trees',
    'neural-network',
  ]);
});

it.each([
  ['networks', 2, 1, 0.8],
  ['boosters', 1, 2, 0.2],
])("gives most of a search's time to %s where they do better", (_, ofTrees, ofNetworks, share) => {
  const validated = (algorithm: string) => {
    const part = partOf(algorithm, () => (algorithm === 'neural-network' ? ofNetworks : ofTrees));
    return { ...part, fits: [{ ...part.fits[0], seconds: 1 }] };
  };
  const request = { examples, rows, seed: 1, threads: 1 };
  const waves = new Waves(request, [{ fit: rows, held: rows }], [validated('gradient-boosting')], 1);
  const tried = Array.from({ length: 100 }, () => {
    const [{ algorithm }] = waves.next();
    waves.record([validated(algorithm)]);
    return algorithm;
  });
  expect(tried.filter((algorithm) => algorithm === 'neural-network').length / 100).toBeCloseTo(share, 1);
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
