import { DecisionTreeRegression } from 'ml-cart';
import { InvalidInput } from '../../../src/common/errors';
import type { Fit } from '../../../src/ml/algorithm';
import { allRows, type Examples } from '../../../src/ml/frame';
import { createRandom } from '../../../src/ml/random';
import { compileScorer } from '../../../src/ml/scoring/scorer';
import { gradientBoosting } from '../../../src/ml/trees/boosting';
import { decisionTree } from '../../../src/ml/trees/exact-tree';
import { randomForest } from '../../../src/ml/trees/forest';
import { parseModelFile } from '../../../src/model/model-file';
import { category, type ColumnShape, examplesOf, fitWith, generateExamples, number } from './generated';

const shapes: ColumnShape[] = [
  { kind: 'number', distinct: 100, missing: 0.1 },
  { kind: 'category', distinct: 8, missing: 0.1 },
  { kind: 'number', distinct: 5, missing: 0 },
];
const scoresOf = (fit: Fit, examples: Examples) => [
  ...compileScorer(examples.features, fit.predictor).score(examples),
];
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
const squaredError = (scores: number[], { labels }: Examples) =>
  mean(scores.map((score, row) => (score - labels[row]) ** 2));

describe.each([gradientBoosting, randomForest, decisionTree])('$name', (algorithm) => {
  it.each(['regression', 'binary'] as const)(
    'learns a %s target, as a model that survives JSON',
    async (task) => {
      const [train, test] = [1, 2].map((seed) => generateExamples(task, shapes, 500, seed));
      const fit = await fitWith(algorithm, train, {});
      const constant = Array<number>(500).fill(mean([...train.labels]));
      expect(squaredError(scoresOf(fit, test), test)).toBeLessThan(0.65 * squaredError(constant, test));
      const file = {
        format: 'tipjar-model',
        formatVersion: 1,
        recipe: 'table',
        algorithm: algorithm.name,
        task,
        target: 'y',
      };
      const json = JSON.stringify({ ...file, features: train.features, predictor: fit.predictor });
      expect(parseModelFile(JSON.parse(json)).predictor).toEqual(fit.predictor);
    },
  );

  it('is not influenced by rows outside its selection', async () => {
    const [examples, changed] = [1, 1].map((seed) => generateExamples('regression', shapes, 200, seed));
    for (let row = 1; row < 200; row += 2) changed.labels[row] = changed.columns[0][row] = 1e6 + row;
    const rows = allRows(200).filter((row) => row % 2 === 0);
    expect(await fitWith(algorithm, changed, {}, { rows })).toEqual(
      await fitWith(algorithm, examples, {}, { rows }),
    );
  });

  it.each([
    ['one row', [1], [7]],
    ['a constant label', [1, 2, 3], [7, 7, 7]],
    ['a feature that is always missing', [NaN, NaN], [7, 7]],
  ])('predicts the label from %s', async (_, x, labels) => {
    const examples = examplesOf('regression', [number('x')], [x], labels);
    expect(scoresOf(await fitWith(algorithm, examples, {}), examples)).toEqual(labels);
  });

  it.each([
    [1e-9, 0],
    [1, 1e12],
    [1e100, 0],
  ])('fits labels of size %d around %d', async (size, offset) => {
    const x = Array.from({ length: 400 }, (_, row) => row % 2);
    const examples = examplesOf(
      'regression',
      [number('x')],
      [x],
      x.map((value) => offset + value * size),
    );
    const [low, high] = scoresOf(await fitWith(algorithm, examples, {}), examples);
    expect((high - low) / size).toBeCloseTo(1, 2);
  });
});

describe('gradient boosting', () => {
  it.each(['regression', 'binary'] as const)(
    'reports the training loss of a %s target after each tree',
    async (task) => {
      const examples = generateExamples(task, shapes, 501, 1);
      const fit = await fitWith(gradientBoosting, examples, { maxIter: 5, subsamplingRate: 0.7 });
      const scores = scoresOf(fit, examples);
      const logLoss = () => mean(scores.map((p, row) => -Math.log(examples.labels[row] ? p : 1 - p)));
      expect(fit.objectiveHistory).toHaveLength(5);
      expect(fit.objectiveHistory![4]).toBeCloseTo(
        task === 'binary' ? logLoss() : squaredError(scores, examples),
        4,
      );
    },
  );

  it('stops early, and keeps the trees up to the best held-out loss', async () => {
    const [train, test] = [1, 2].map((seed) => generateExamples('regression', shapes, 600, seed));
    const params = { maxIter: 150, maxDepth: 6, stepSize: 0.3, minInstancesPerNode: 1, regLambda: 0 };
    const stopped = await fitWith(gradientBoosting, train, { ...params, validationFraction: 0.25 });
    const full = await fitWith(gradientBoosting, train, params);
    expect(stopped.predictor.trees.length).toBeLessThan(30);
    expect(Math.abs(stopped.predictor.trees[0].weight[0] - 450)).toBeLessThan(40);
    expect(squaredError(scoresOf(stopped, test), test)).toBeLessThan(
      squaredError(scoresOf(full, test), test),
    );
  });

  it.each([
    ["Spark's schedule when it is short", 10, [1, 0.2, 0.2]],
    ['equal steps when there are enough', 40, [0.1, 0.1, 0.1]],
  ])('takes %s', async (_, maxIter, rates) => {
    // The penalty halves each step, and so leaves something for the next tree.
    const examples = examplesOf('regression', [number('x')], [[0, 1]], [-1, 1]);
    const { predictor } = await fitWith(gradientBoosting, examples, { maxIter, stepSize: 0.1, regLambda: 1 });
    let residual = 1;
    rates.forEach((rate, round) => {
      expect(predictor.trees[round].value[2]).toBeCloseTo((rate * residual) / 2, 6);
      residual -= (rate * residual) / 2;
    });
  });

  it('shrinks a leaf of n rows by n / (n + regLambda)', async () => {
    const examples = examplesOf('regression', [number('x')], [[0, 0, 1, 1]], [-1, -1, 1, 1]);
    const params = { maxIter: 1, stepSize: 1, minInstancesPerNode: 1, regLambda: 6 };
    expect(scoresOf(await fitWith(gradientBoosting, examples, params), examples)).toEqual([
      -0.25, -0.25, 0.25, 0.25,
    ]);
  });

  it('stays finite on one class, and on classes that it can part perfectly', async () => {
    for (const labels of [
      [1, 1, 1, 1],
      [0, 0, 1, 1],
    ]) {
      const examples = examplesOf('binary', [number('x')], [[1, 2, 3, 4]], labels);
      const fit = await fitWith(gradientBoosting, examples, {
        stepSize: 1,
        regLambda: 0,
        minInstancesPerNode: 1,
      });
      scoresOf(fit, examples).forEach((p, row) => expect(p).toBeCloseTo(labels[row], 5));
    }
  });
});

describe('the random forest', () => {
  const examples = generateExamples('binary', shapes, 2000, 1);

  it.each([true, false])(
    'draws subsamplingRate of the rows for each tree (bootstrap: %s)',
    async (bootstrap) => {
      const { predictor } = await fitWith(randomForest, examples, {
        numTrees: 20,
        maxDepth: 0,
        subsamplingRate: 0.4,
        bootstrap,
      });
      expect(mean(predictor.trees.map((tree) => tree.weight[0])) / 2000).toBeCloseTo(0.4, 1.5);
    },
  );

  it('gives probabilities that rounding never takes past 1', async () => {
    const scores = scoresOf(await fitWith(randomForest, examples, { numTrees: 25 }), examples);
    expect(Math.max(...scores)).toBeCloseTo(1, 12);
    expect(scores.every((p) => p >= 0 && p <= 1)).toBe(true);
  });

  it('offers every feature within a few levels, and each one at some root', async () => {
    const noise = generateExamples('binary', Array<ColumnShape>(9).fill(shapes[2]), 600, 1);
    const decided = { ...noise, labels: noise.columns[4].map((x) => Number(x > 2)) };
    const fit = await fitWith(randomForest, decided, {
      numTrees: 100,
      maxDepth: 3,
      minInstancesPerNode: 1,
      bootstrap: false,
    });
    expect(squaredError(scoresOf(fit, decided), decided)).toBeLessThan(1e-20);
    expect(new Set(fit.predictor.trees.map((tree) => tree.feature[0])).size).toBeGreaterThan(5);
  });

  it('follows its seed, and the seed parameter wins over the request', async () => {
    const fit = (params: object, seed: number) =>
      fitWith(randomForest, examples, { numTrees: 2, ...params }, { seed });
    expect(await fit({ seed: 5 }, 1)).toEqual(await fit({}, 5));
    expect((await fit({}, 1)).predictor).not.toEqual((await fit({}, 5)).predictor);
  });

  it('refuses an impurity that does not suit the target', async () => {
    const refusal = fitWith(randomForest, examples, { impurity: 'variance' });
    await expect(refusal).rejects.toThrow(InvalidInput);
    await expect(refusal).rejects.toThrow('Use "gini" or "entropy"');
  });
});

describe('the exact tree', () => {
  it('predicts as ml-cart does, also for rows that it never saw', async () => {
    const random = createRandom(3);
    const x = Array.from({ length: 200 }, random);
    const examples = examplesOf(
      'regression',
      [number('x')],
      [x],
      x.map((value) => Math.sin(9 * value) + random()),
    );
    const fit = await fitWith(decisionTree, examples, { maxDepth: 4 }, { rows: allRows(100) });
    const cart = new DecisionTreeRegression({ maxDepth: 4, minNumSamples: 1, gainThreshold: -1 });
    cart.train(
      x.slice(0, 100).map((value) => [value]),
      [...examples.labels.slice(0, 100)],
    );
    expect(scoresOf(fit, examples)).toEqual(cart.predict(x.map((value) => [value])));
    expect(fit.warnings).toEqual([]);
  });

  it('says when it learnt from a sample', async () => {
    const fit = await fitWith(decisionTree, generateExamples('binary', shapes, 1500, 1), { maxRows: 100 });
    expect(fit.predictor.trees[0].weight[0]).toBe(100);
    expect(fit.warnings).toEqual([expect.stringContaining('100 of the 1,500 training rows')]);
  });

  it('splits on sets of levels, and scores an unseen level as a missing one', async () => {
    const examples = examplesOf('binary', [category('c', 5)], [[0, 1, 2, 3, NaN]], [1, 0, 1, 0, 1]);
    const fit = await fitWith(decisionTree, examples, { maxDepth: 1 });
    expect(scoresOf(fit, examples)).toEqual([1, 0, 1, 0, 1]);
    expect(compileScorer(examples.features, fit.predictor).scoreRow(Float64Array.of(4))).toBe(1);
  });
});
