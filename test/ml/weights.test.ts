import { algorithms } from '../../src/ml/algorithms';
import type { Examples } from '../../src/ml/frame';
import { linearRegression, logisticRegression } from '../../src/ml/linear';
import { createRandom } from '../../src/ml/random';
import { compileScorer } from '../../src/ml/scoring/scorer';
import { category, examplesOf, fitWith, generateExamples } from './trees/generated';

const cases = algorithms.flatMap((algorithm) =>
  algorithm.tasks.map((task) => [algorithm.name, task, algorithm] as const),
);

it.each(cases)('%s predicts the weighted mean of each group for a %s task', async (_, task, algorithm) => {
  // Each group has as many 0s as 1s. A 1 weighs three times as much as a 0 in the first, and a third in the second.
  const labels = Array.from({ length: 2000 }, (_, row) => row % 2);
  const groups = labels.map((_, row) => (row >> 1) % 2);
  const weights = Float64Array.from(labels, (label, row) => (label === groups[row] ? 0.5 : 1.5));
  const examples = { ...examplesOf(task, [category('group', 2)], [groups], labels), weights, classCount: 2 };
  const scorer = compileScorer(examples.features, (await fitWith(algorithm, examples, {})).predictor);
  const scores = scorer.score(examples);
  const ofClassOne = (row: number) => scores[(row + 1) * scorer.width - 1];
  expect(Math.abs(ofClassOne(0) - 0.75)).toBeLessThan(0.02);
  expect(Math.abs(ofClassOne(2) - 0.25)).toBeLessThan(0.02);
});

it.each([
  ['regression', linearRegression],
  ['binary', logisticRegression],
] as const)(
  'a linear %s model takes a whole weight as that many copies of the row',
  async (task, algorithm) => {
    const shapes = [
      { kind: 'number', distinct: 40, missing: 0.2 },
      { kind: 'category', distinct: 7, missing: 0 },
    ] as const;
    const examples = generateExamples(task, [...shapes], 300, 4);
    const random = createRandom(1);
    const weights = new Float64Array(300).map(() => 1 + Math.floor(4 * random()));
    const copies = [...weights].flatMap((count, row) => new Array<number>(count).fill(row));
    const copy = (column: ArrayLike<number>) => copies.map((row) => column[row]);
    const copied = examplesOf(
      task,
      [...examples.features],
      examples.columns.map(copy),
      copy(examples.labels),
    );
    const scoresAfter = async (training: Examples) =>
      compileScorer(examples.features, (await fitWith(algorithm, training, { tol: 1e-10 })).predictor).score(
        examples,
      );
    const expected = await scoresAfter(copied);
    (await scoresAfter({ ...examples, weights })).forEach((score, row) =>
      expect(score).toBeCloseTo(expected[row], 5),
    );
  },
);
