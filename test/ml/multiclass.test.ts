import fc from 'fast-check';
import { algorithms } from '../../src/ml/algorithms';
import { allRows, type Examples } from '../../src/ml/frame';
import { logisticRegression } from '../../src/ml/linear';
import { sumsOf } from '../../src/ml/predictor';
import { createRandom } from '../../src/ml/random';
import { compileScorer } from '../../src/ml/scoring/scorer';
import { gradientBoosting } from '../../src/ml/trees/boosting';
import { holdFold } from '../../src/ml/validation/partition';
import { category, examplesOf, fitWith, number, rowOf } from './trees/generated';

const classifiers = algorithms.filter(({ tasks }) => tasks.includes('multiclass'));

/** Two groups of ten rows, repeated, whose classes have the shares in `SHARES`. */
const SHARES = [
  [0.6, 0.3, 0.1],
  [0.1, 0.2, 0.7],
];
function twoGroups(): Examples {
  const labels = [0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 0, 1, 1, 2, 2, 2, 2, 2, 2, 2];
  const all = Array.from({ length: 2000 }, (_, row) => labels[row % 20]);
  const groups = all.map((_, row) => Number(row % 20 >= 10));
  return { ...examplesOf('multiclass', [category('group', 2)], [groups], all), classCount: 3 };
}

function noisy(length: number, classCount: number, seed: number): Examples {
  const random = createRandom(seed);
  const x = Array.from({ length }, () => (random() < 0.1 ? NaN : random()));
  const c = Array.from({ length }, () => Math.floor(5 * random()));
  const labels = x.map(
    (value, row) => Math.floor(classCount * ((value || 0) + random() / 2) + c[row]) % classCount,
  );
  return { ...examplesOf('multiclass', [number('x'), category('c', 5)], [x, c], labels), classCount };
}

describe.each(classifiers)('$name with several classes', (algorithm) => {
  it("learns each group's shares of the classes", async () => {
    const examples = twoGroups();
    const { predictor } = await fitWith(algorithm, examples, {});
    const scores = compileScorer(examples.features, predictor).score(examples);
    [0, 10].forEach((row, group) =>
      SHARES[group].forEach((share, k) => expect(Math.abs(scores[3 * row + k] - share)).toBeLessThan(0.01)),
    );
  });

  it('gives probabilities that sum to 1, the same alone and in a batch, also with a class that no row has', async () => {
    const examples = { ...noisy(300, 4, 1), classCount: 5 };
    const scorer = compileScorer(examples.features, (await fitWith(algorithm, examples, {})).predictor);
    const scores = scorer.score(examples);
    const alone = new Float64Array(5);
    for (let row = 0; row < examples.length; row++) {
      scorer.scoreRow(rowOf(examples, row), alone);
      expect(alone).toEqual(scores.slice(5 * row, 5 * row + 5));
      expect(alone.reduce((sum, share) => sum + share)).toBeCloseTo(1, 12);
      expect(alone[4]).toBeLessThan(0.02);
    }
  });
});

it('boosts the same softmax model with either engine, on any number of threads, with or without weights', () => {
  const property = fc.asyncProperty(
    fc.nat(),
    fc.integer({ min: 3, max: 6 }),
    fc.boolean(),
    async (seed, classes, weighted) => {
      const random = createRandom(seed);
      const weights = weighted ? new Float64Array(150).map(() => 0.1 + 3 * random() ** 2) : undefined;
      const examples = { ...noisy(150, classes, seed), weights };
      const params = { maxIter: 4, subsamplingRate: 0.8 };
      const plain = await fitWith(gradientBoosting, examples, params, {
        engine: { simd: false, blockRows: 1000, shardRows: 1000 },
      });
      const fast = await fitWith(gradientBoosting, examples, params, {
        engine: { simd: true, blockRows: 20, shardRows: 60 },
        threads: 2,
      });
      expect(fast).toEqual(plain);
    },
  );
  return fc.assert(property, { numRuns: 10 });
});

it("records softmax boosting's log loss after each round", async () => {
  const examples = noisy(400, 4, 2);
  const { predictor, objectiveHistory } = await fitWith(gradientBoosting, examples, { maxIter: 12 });
  const scores = compileScorer(examples.features, predictor).score(examples);
  const loss =
    [...examples.labels].reduce((sum, label, row) => sum - Math.log(scores[4 * row + label]), 0) / 400;
  expect(objectiveHistory).toHaveLength(12);
  expect(objectiveHistory![11]).toBeCloseTo(loss, 5);
});

it('reaches the same multinomial model by L-BFGS and by SGD, and refuses the normal equations', async () => {
  const examples = noisy(300, 3, 3);
  const params = { regParam: 0.1, maxIter: 5000 };
  const [exact, stochastic] = await Promise.all(
    [{}, { solver: 'sgd', stepSize: 2 }].map((own) =>
      fitWith(logisticRegression, examples, { ...params, ...own }),
    ),
  );
  sumsOf(exact.predictor).forEach(({ intercept }, k) =>
    expect(sumsOf(stochastic.predictor)[k].intercept).toBeCloseTo(intercept, 3),
  );
  await expect(fitWith(logisticRegression, examples, { solver: 'normal' })).rejects.toThrow(
    /at most two classes/,
  );
});

it('keeps every class in proportion in each fold', () => {
  const examples = twoGroups();
  const { held } = holdFold(examples, allRows(2000), 4, 1, 7);
  expect([0, 1, 2].map((k) => held.filter((row) => examples.labels[row] === k).length)).toEqual([
    175, 125, 200,
  ]);
});
