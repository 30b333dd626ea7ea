import fc from 'fast-check';
import { DecisionTreeClassifier, DecisionTreeRegression } from 'ml-cart';
import type { Params } from '../../../src/ml/algorithm';
import type { Examples } from '../../../src/ml/frame';
import { LEAF } from '../../../src/ml/predictor';
import { createRandom } from '../../../src/ml/random';
import { compileScorer } from '../../../src/ml/scoring/scorer';
import { leafOf } from '../../../src/ml/scoring/ensemble';
import { randomForest } from '../../../src/ml/trees/forest';
import { category, columnShapes, examplesOf, fitWith, generateExamples, number, rowOf } from './generated';

async function grow(examples: Examples, params: Params = {}) {
  const single = { numTrees: 1, bootstrap: false, minInstancesPerNode: 1, minInstancesPerLevel: 1 };
  const { predictor } = await fitWith(randomForest, examples, { ...single, ...params });
  const scorer = compileScorer(examples.features, predictor);
  return {
    tree: predictor.trees[0],
    scorer,
    predict: (...row: number[]) => scorer.scoreRow(Float64Array.from(row)),
  };
}

const oneNumber = (x: number[], y: number[]) => examplesOf('regression', [number('x')], [x], y);

describe('the histogram grower', () => {
  it.each([1, 2, 3, 4, 5])(
    "grows ml-cart's regression tree when every value has a bin (seed %i)",
    async (seed) => {
      const random = createRandom(seed);
      const rows = Array.from({ length: 150 }, () => [random(), random(), random()]);
      const labels = rows.map(([a, b]) => Math.sin(6 * a) + a * b + random());
      const columns = [0, 1, 2].map((i) => rows.map((row) => row[i]));
      const { predict } = await grow(examplesOf('regression', ['a', 'b', 'c'].map(number), columns, labels), {
        maxDepth: 4,
      });
      const cart = new DecisionTreeRegression({ maxDepth: 4, minNumSamples: 1, gainThreshold: -1 });
      cart.train(rows, labels);
      cart.predict(rows).forEach((expected, i) => expect(predict(...rows[i])).toBeCloseTo(expected, 6));
    },
  );

  it.each([1, 2, 3])("chooses ml-cart's split by Gini impurity (seed %i)", async (seed) => {
    const random = createRandom(seed);
    const x = Array.from({ length: 200 }, random);
    const labels = x.map((value) => Number(random() < value));
    const { tree } = await grow(examplesOf('binary', [number('x')], [x], labels), { maxDepth: 1 });
    const cart = new DecisionTreeClassifier({ maxDepth: 1, minNumSamples: 1, gainThreshold: 0 });
    cart.train(
      x.map((value) => [value]),
      labels,
    );
    expect(tree.threshold[0]).toBe(cart.root.splitValue);
  });

  it('finds the best of all subsets of levels, with missing as one more level', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const examples = generateExamples(
          'regression',
          [{ kind: 'category', distinct: 6, missing: 0.15 }],
          60,
          seed,
        );
        const gains = Array.from({ length: 126 }, (_, i) => {
          const isLeft = (row: number) =>
            ((i + 1) >> (Number.isNaN(examples.columns[0][row]) ? 6 : examples.columns[0][row])) & 1;
          const sides = [0, 1].map((side) => [...examples.labels].filter((_, row) => isLeft(row) === side));
          const [left, right] = sides.map((side) => side.reduce((sum, y) => sum + y, 0) / side.length);
          return ((left - right) ** 2 * sides[0].length * sides[1].length) / 60 || 0;
        });
        expect((await grow(examples, { maxDepth: 1 })).tree.gain[0]).toBeCloseTo(Math.max(...gains), 4);
      }),
      { numRuns: 20 },
    ));

  it('sends each training row to the leaf that counted it, and keeps to its limits', () =>
    fc.assert(
      fc.asyncProperty(
        columnShapes(4),
        fc.nat(),
        fc.integer({ min: 1, max: 9 }),
        async (shapes, seed, least) => {
          const examples = generateExamples('regression', shapes, 300, seed);
          const { tree } = await grow(examples, {
            maxDepth: 5,
            maxBins: 16,
            minInstancesPerNode: least,
            minInstancesPerLevel: 1 + (seed % 3),
          });
          const counts = tree.weight.map(() => 0);
          for (let row = 0; row < 300; row++) counts[leafOf(tree, rowOf(examples, row))]++;
          expect(counts).toEqual(
            tree.weight.map((weight, node) => (tree.feature[node] === LEAF ? weight : 0)),
          );
          expect(Math.min(...tree.weight)).toBeGreaterThanOrEqual(least);
          expect(tree.weight.length).toBeLessThan(64);
        },
      ),
      { numRuns: 30 },
    ));

  it.each([
    [1, 2, 1.5],
    [1, 1 + Number.EPSILON, 1],
    [1 + Number.EPSILON, 1 + 2 * Number.EPSILON, 1 + Number.EPSILON],
    [2 ** 1023, 1.5 * 2 ** 1023, 1.25 * 2 ** 1023],
  ])('parts %d from %d at %d', async (low, high, threshold) => {
    const { tree, predict } = await grow(oneNumber([low, high], [0, 1]));
    expect([tree.threshold[0], predict(low), predict(high)]).toEqual([threshold, 0, 1]);
  });

  it('learns where missing values go, even if being missing is all there is to learn', async () => {
    expect((await grow(oneNumber([1, 2, 3, NaN], [8, 0, 0, 8]), { maxDepth: 1 })).predict(NaN)).toBe(8);
    expect((await grow(oneNumber([1, 2, 3, NaN], [0, 0, 8, 8]), { maxDepth: 1 })).predict(NaN)).toBe(8);
    const { predict } = await grow(oneNumber([5, 5, NaN, NaN], [0, 0, 8, 8]));
    expect([predict(5), predict(1e308), predict(NaN)]).toEqual([0, 0, 8]);
  });

  it('sends missing values and unseen levels with the majority, at a split that saw none', async () => {
    for (const labels of [
      [0, 0, 0, 4],
      [4, 4, 4, 0],
    ]) {
      expect((await grow(oneNumber([1, 1, 1, 2], labels))).predict(NaN)).toBe(labels[0]);
      expect((await grow(oneNumber([3, 3, 3, 2], labels))).predict(NaN)).toBe(labels[0]);
      const { predict } = await grow(examplesOf('regression', [category('c', 3)], [[0, 0, 0, 2]], labels));
      expect([predict(NaN), predict(1), predict(2)]).toEqual([labels[0], labels[0], labels[3]]);
    }
  });

  it('parts thousands of levels with one split', async () => {
    const levels = Array.from({ length: 5000 }, (_, level) => level);
    const labels = levels.map((level) => Number(level % 3 === 0));
    const { scorer } = await grow(examplesOf('binary', [category('c', 5000)], [levels], labels), {
      maxDepth: 1,
    });
    expect(levels.map((level) => scorer.scoreRow(Float64Array.of(level)))).toEqual(labels);
  });

  it.each([
    ['binary', 'gini', 0.375],
    ['binary', 'entropy', 0.811278],
    ['regression', 'variance', 0.1875],
  ] as const)(
    'holds minInfoGain against the fall in impurity per row (%s, %s)',
    async (task, impurity, fall) => {
      const examples = examplesOf(task, [number('x')], [[1, 2, 3, 4]], [0, 0, 0, 1]);
      expect((await grow(examples, { impurity, minInfoGain: fall - 1e-4 })).tree.feature).toHaveLength(3);
      expect((await grow(examples, { impurity, minInfoGain: fall + 1e-4 })).tree.feature).toHaveLength(1);
    },
  );
});
