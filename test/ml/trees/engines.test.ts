import fc from 'fast-check';
import type { Algorithm, Params } from '../../../src/ml/algorithm';
import type { LossSpec } from '../../../src/ml/task';
import { gradientBoosting } from '../../../src/ml/trees/boosting';
import { randomForest } from '../../../src/ml/trees/forest';
import { hasKernels } from '../../../src/ml/trees/kernels/kernels';
import { columnShapes, fitWith, generateExamples, underLoss, withDirections } from './generated';
import { Team } from '../../../src/ml/trees/simd/team';

const sharedParams = {
  maxDepth: fc.constantFrom(0, 1, 4, 9, 30),
  maxBins: fc.constantFrom(2, 32, 255, 256, 1000),
  minInstancesPerNode: fc.constantFrom(1, 8),
  minInstancesPerLevel: fc.constantFrom(1, 4),
  featureSubsetStrategy: fc.constantFrom('all', 'sqrt'),
  subsamplingRate: fc.constantFrom(1, 0.6),
};

const problems = fc.record({
  task: fc.constantFrom('binary', 'regression', 'multiclass'),
  weighted: fc.boolean(),
  constrained: fc.boolean(),
  shapes: columnShapes(19),
  length: fc.integer({ min: 1, max: 400 }).map((length) => 401 - length),
  seed: fc.nat(),
  threads: fc.integer({ min: 1, max: 4 }),
  blockRows: fc.constantFrom(4, 20, 44),
  shardBlocks: fc.constantFrom(3, 1000),
});

function agreesWithReference(algorithm: Algorithm, paramSets: fc.Arbitrary<Params>, loss?: LossSpec) {
  const property = fc.asyncProperty(problems, paramSets, async (problem, { impurity, ...given }) => {
    const task = loss ? 'regression' : problem.task;
    const { weighted, constrained, shapes, length, seed, threads, blockRows, shardBlocks } = problem;
    const params = impurity && task !== 'regression' ? { ...given, impurity } : given;
    const examples = generateExamples(task === 'multiclass' ? 'regression' : task, shapes, length, seed);
    if (task === 'multiclass')
      Object.assign(examples, {
        task,
        classCount: 3,
        labels: examples.labels.map((y) => Math.floor(Math.abs(3 * y)) % 3),
      });
    if (weighted) examples.weights = examples.labels.map((_, row) => 0.25 + (row % 4) / 2);
    if (constrained && task !== 'multiclass') examples.features = withDirections(examples.features);
    if (loss) Object.assign(examples, underLoss(examples, loss));
    const plain = { simd: false, blockRows: 1000, shardRows: 1000 };
    const engine = { simd: true, blockRows, shardRows: blockRows * shardBlocks };
    const expected = await fitWith(algorithm, examples, params, { engine: plain });
    const actual = await fitWith(algorithm, examples, params, { engine, threads });
    expect(JSON.stringify(actual.predictor)).toBe(JSON.stringify(expected.predictor));
    expected.objectiveHistory?.forEach((loss, i) => expect(actual.objectiveHistory![i]).toBeCloseTo(loss, 4));
  });
  return fc.assert(property, { numRuns: 30 });
}

describe('the SIMD kernels and threads', () => {
  // A fit that is given its engine does not load them.
  beforeAll(() => void hasKernels());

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

  it.each<LossSpec>([
    { name: 'poisson' },
    { name: 'gamma' },
    { name: 'tweedie', power: 1.3 },
    { name: 'absolute' },
    { name: 'pinball', level: 0.8 },
  ])('boost the same trees as the reference under the loss $name', (loss) =>
    agreesWithReference(
      gradientBoosting,
      fc.record({ ...sharedParams, maxIter: fc.constant(3), regLambda: fc.constantFrom(0, 1) }),
      loss,
    ),
  );

  it('grow the same forest as the reference, to the bit', () =>
    agreesWithReference(
      randomForest,
      fc.record({
        ...sharedParams,
        numTrees: fc.constant(2),
        bootstrap: fc.boolean(),
        impurity: fc.constantFrom('gini', 'entropy'),
      }),
    ));

  it.each([16, 17, 32])("boost the reference's trees on large nodes of rows of %i bytes", async (width) => {
    const shapes = Array(width).fill({ kind: 'number', distinct: 200, missing: 0.1 });
    const examples = generateExamples('regression', shapes, 12_000, 5);
    const fitOn = (simd: boolean) => {
      const engine = { simd, blockRows: 4000, shardRows: 12_000 };
      return fitWith(gradientBoosting, examples, { maxIter: 4, maxDepth: 5 }, { engine });
    };
    expect(JSON.stringify((await fitOn(true)).predictor)).toBe(
      JSON.stringify((await fitOn(false)).predictor),
    );
  });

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

    it("report a kernel's error on any thread instead of waiting for ever", async () => {
      const unknownKind = 99;
      const fault = Team.with(2, async (team) => {
        const { kernels } = team.heap(0);
        for (let task = 0; task < 1000; task++) team.board.add(unknownKind, 0);
        team.board.runAll({ heap: 0, workspaces: 0, workspaceBytes: 0 }, kernels);
      });
      await expect(fault).rejects.toThrow('kernel failed');
    });
  });
});
