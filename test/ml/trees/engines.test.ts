import fc from 'fast-check';
import type { Algorithm, Params } from '../../../src/ml/algorithm';
import { gradientBoosting } from '../../../src/ml/trees/boosting';
import { randomForest } from '../../../src/ml/trees/forest';
import { hasKernels } from '../../../src/ml/trees/kernels/kernels';
import { columnShapes, fitWith, generateExamples } from './generated';

const sharedParams = {
  maxDepth: fc.constantFrom(0, 1, 4, 9, 30),
  maxBins: fc.constantFrom(2, 32, 255, 256, 1000),
  minInstancesPerNode: fc.constantFrom(1, 8),
  minInstancesPerLevel: fc.constantFrom(1, 4),
  featureSubsetStrategy: fc.constantFrom('all', 'sqrt'),
  subsamplingRate: fc.constantFrom(1, 0.6),
};

const problems = fc.record({
  task: fc.constantFrom('binary', 'regression'),
  shapes: columnShapes(19),
  length: fc.integer({ min: 1, max: 400 }).map((length) => 401 - length),
  seed: fc.nat(),
  threads: fc.integer({ min: 1, max: 4 }),
  blockRows: fc.constantFrom(4, 20, 44),
  shardBlocks: fc.constantFrom(3, 1000),
});

function agreesWithReference(algorithm: Algorithm, paramSets: fc.Arbitrary<Params>) {
  const property = fc.asyncProperty(problems, paramSets, async (problem, params) => {
    const { task, shapes, length, seed, threads, blockRows, shardBlocks } = problem;
    const examples = generateExamples(task, shapes, length, seed);
    const plain = { simd: false, blockRows: 1000, shardRows: 1000 };
    const engine = { simd: true, blockRows, shardRows: blockRows * shardBlocks };
    const expected = await fitWith(algorithm, examples, params, { engine: plain });
    const actual = await fitWith(algorithm, examples, params, { engine, threads });
    expect(JSON.stringify(actual.predictor)).toBe(JSON.stringify(expected.predictor));
    expected.objectiveHistory?.forEach((loss, i) => expect(actual.objectiveHistory![i]).toBeCloseTo(loss, 4));
  });
  return fc.assert(property, { numRuns: 25 });
}

describe('the SIMD kernels and threads', () => {
  it('are available after a build', () => {
    expect(hasKernels()).toBe(true);
  });

  it('boost the same trees as the reference, to the bit', () => {
    const own = {
      maxIter: fc.constant(3),
      regLambda: fc.constantFrom(0, 1),
      validationFraction: fc.constantFrom(0, 0.2),
    };
    return agreesWithReference(gradientBoosting, fc.record({ ...sharedParams, ...own }));
  });

  it('grow the same forest as the reference, to the bit', () =>
    agreesWithReference(
      randomForest,
      fc.record({ ...sharedParams, numTrees: fc.constant(2), bootstrap: fc.boolean() }),
    ));

  it('give the same fit of full-sized blocks on any number of threads, also when fits overlap', async () => {
    const shapes = [
      { kind: 'number', distinct: 3000, missing: 0.1 },
      { kind: 'category', distinct: 300, missing: 0 },
    ] as const;
    const examples = generateExamples('binary', [...shapes], 131_071, 5);
    const fits = await Promise.all(
      [1, 2, 4].map((threads) => fitWith(gradientBoosting, examples, { maxIter: 3 }, { threads })),
    );
    expect(fits[0].predictor.trees[0].weight[0]).toBe(131_071);
    expect(new Set(fits.map((fit) => JSON.stringify(fit))).size).toBe(1);
  });

  it('give the same forest when each thread grows whole trees', async () => {
    const examples = generateExamples(
      'regression',
      [
        { kind: 'number', distinct: 300, missing: 0.1 },
        { kind: 'category', distinct: 40, missing: 0 },
      ],
      9001,
      5,
    );
    const fits = [];
    for (const threads of [1, 2, 3, 4, 2])
      fits.push(await fitWith(randomForest, examples, { numTrees: 120, maxDepth: 6 }, { threads }));
    expect(fits[0].predictor.trees).toHaveLength(120);
    expect(new Set(fits.map((fit) => JSON.stringify(fit))).size).toBe(1);
  });

  describe('after a fault', () => {
    const examples = generateExamples('regression', [{ kind: 'number', distinct: 40, missing: 0 }], 200, 1);
    const threaded = { threads: 2, engine: { simd: true, blockRows: 20, shardRows: 200 } };

    it('pass on a cancellation, and fit again', async () => {
      const onProgress = () => Promise.reject(new Error('cancelled'));
      await expect(fitWith(randomForest, examples, {}, { ...threaded, onProgress })).rejects.toThrow(
        'cancelled',
      );
      expect((await fitWith(randomForest, examples, { numTrees: 2 }, threaded)).predictor.trees).toHaveLength(
        2,
      );
    });

    it("report a thread's error instead of waiting for ever", async () => {
      // Threads get a copy of this column, and the copy has lost the values that its prototype held.
      const columns = Object.create(examples.columns) as Float64Array[];
      await expect(fitWith(randomForest, { ...examples, columns }, {}, threaded)).rejects.toThrow(
        'undefined',
      );
    });
  });
});
