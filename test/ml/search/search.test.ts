import { allRows, type Examples } from '../../../src/ml/frame';
import { searchGrid } from '../../../src/ml/search/grid';
import { localTrials } from '../../../src/ml/search/local-trials';
import {
  runTrial,
  searchReportSchema,
  trainModel,
  type Plan,
  type RunTrials,
  type TrainRequest,
} from '../../../src/ml/training/train';
import { examplesOf, generateTrips, sharedColumn } from '../generated-trips';

const trips = generateTrips(2000);
const examples = examplesOf(trips, 'tip_amount');
const rows = trips.train;
const linear = { algorithm: 'linear-regression' };
const grid = { regParam: [10, 0.001], fitIntercept: [false, true] };

const train = (plan: Partial<Plan>, request: Partial<TrainRequest> = {}) =>
  trainModel({ examples, rows, threads: 1, plan: { params: {}, seed: 5, ...plan }, ...request });
const untimed = (value: unknown) =>
  JSON.stringify(value, (key, part) => (key === 'seconds' ? undefined : part));
const overTheWire = <T>(value: T): T => JSON.parse(JSON.stringify(value));

describe('a grid search', () => {
  it.each([{ folds: 3 }, { validationFraction: 0.25 }])(
    'tries every combination on %j and refits the best',
    async (validation) => {
      const trained = await train({
        ...linear,
        params: { elasticNetParam: 0.5 },
        search: { grid, ...validation },
      });
      const { trials, winner } = searchReportSchema.parse(trained.search);
      expect(trained.search).toMatchObject({ metric: 'rmse', ...validation });
      expect(trials.map(({ params }) => Object.values(params))).toEqual([
        [10, false],
        [10, true],
        [0.001, false],
        [0.001, true],
      ]);
      expect(winner.score).toBe(Math.min(...trials.map(({ score }) => score!)));
      expect(winner.params.regParam).toBe(0.001);
      expect(winner.spread).toBeGreaterThan(0);
      const direct = await train({ ...linear, params: { elasticNetParam: 0.5, ...winner.params } });
      expect(trained.predictor).toEqual(direct.predictor);
    },
  );

  it('scores each fold with a model that has not seen it', async () => {
    // With a constant feature the model is the mean of the other rows, so the errors are 4, 0 and 4 times 3/2.
    const three: Examples = {
      task: 'regression',
      features: [{ name: 'x', kind: 'number' }],
      columns: [sharedColumn([1, 1, 1])],
      labels: sharedColumn([0, 4, 8]),
      length: 3,
    };
    const { search } = await train(
      { ...linear, search: { grid: {}, folds: 3, metric: 'mae' } },
      { examples: three, rows: allRows(3) },
    );
    expect(search!.winner).toMatchObject({ score: 4, spread: expect.closeTo(Math.sqrt(12), 9) });
  });

  it('takes the highest score where higher is better', async () => {
    const { search } = await train({ ...linear, search: { grid, metric: 'r2' } });
    expect(search!.winner.params.regParam).toBe(0.001);
  });

  it('gives the same result on one thread, on three, and on another machine', async () => {
    const plan = { search: { grid: { maxDepth: [2, 4] } }, params: { maxIter: 5, subsamplingRate: 0.8 } };
    const runTrials: RunTrials = (tasks) =>
      Promise.all(
        overTheWire(tasks).map(async (task) =>
          overTheWire(await runTrial({ examples, rows, task, threads: 2 })),
        ),
      );
    const alone = untimed(await train(plan));
    expect(untimed(await train(plan, { threads: 3 }))).toBe(alone);
    expect(untimed(await train(plan, { runTrials }))).toBe(alone);
  });

  it.each([
    ['random-forest', 'tip_amount', { numTrees: [1, 3, 6], maxDepth: [9, 0, 8, 2] }, 2],
    ['random-forest', 'tipped', { numTrees: [6, 2], maxDepth: [3, 9], minInstancesPerNode: [1, 20] }, 2],
    ['gradient-boosting', 'tipped', { maxIter: [3, 10, 40, 45], maxDepth: [3] }, 2],
    ['gradient-boosting', 'tip_amount', { maxIter: [3, 10], validationFraction: [0.2] }, 2],
    [
      'linear-regression',
      'tip_amount',
      { regParam: [0, 0.01, 1], elasticNetParam: [0, 0.5], fitIntercept: [true, false], tol: [1e-10] },
      2,
    ],
    ['linear-regression', 'tip_amount', { regParam: [0.01, 1], solver: ['l-bfgs'] }, 2],
  ] as const)(
    'scores a %s for %s on %j from %i fits, as if each trial had its own',
    async (algorithm, target, grid, fits) => {
      const request = { examples: examplesOf(trips, target), rows, threads: 1 };
      const context = {
        features: request.examples.features,
        metric: 'rmse',
        seed: 5,
        fixed: {},
        onProgress: async () => {},
      } as const;
      const local = localTrials(request.examples, rows, 1);
      const runTrials = jest.fn(local);
      const { trials } = await searchGrid(
        algorithm,
        { grid: overTheWire(grid), validationFraction: 0.25 },
        { ...context, runTrials },
      );
      const [tasks] = runTrials.mock.calls[0];
      expect(tasks).toHaveLength(fits);
      for (const { params, score } of trials) {
        const [alone] = await runTrial({ ...request, task: { ...tasks[0], params, parts: [] } });
        expect(alone).toMatchObject({ score: expect.closeTo(score!, 9) });
      }
    },
  );

  it('scores penalties without an intercept as their own fits would, beside a column of large numbers', async () => {
    const a = Array.from({ length: 400 }, (_, i) => 1.4e9 + ((i * 7919) % 86_400));
    const c = a.map((_, i) => ((i * 37) % 101) / 101);
    const large: Examples = {
      task: 'regression',
      features: ['a', 'c'].map((name) => ({ name, kind: 'number' })),
      columns: [sharedColumn(a), sharedColumn(c)],
      labels: sharedColumn(a.map((x, i) => x + 10 * c[i] + (i % 3) / 100)),
      length: a.length,
    };
    const request = { examples: large, rows: allRows(a.length) };
    const scoresOf = async (regParam: number[]) =>
      (
        await train({ ...linear, params: { fitIntercept: false }, search: { grid: { regParam } } }, request)
      ).search!.trials.map(({ score }) => score);
    expect(await scoresOf([0, 0.001])).toEqual([...(await scoresOf([0])), ...(await scoresOf([0.001]))]);
    // All that the columns do not explain is (i % 3) / 100, whose deviation is 0.0082.
    for (const score of await scoresOf([0, 0.001])) expect(score).toBeCloseTo(0.0082, 2);
  });

  it("counts classes at the training's threshold", async () => {
    const plan = { algorithm: 'logistic-regression', search: { grid: {}, metric: 'recall' as const } };
    const recallAt = async (threshold: number) =>
      (await train({ ...plan, threshold }, { examples: examplesOf(trips, 'tipped') })).search!.winner.score;
    expect([await recallAt(0), await recallAt(1)]).toEqual([1, 0]);
  });

  it('is not influenced by the test rows', async () => {
    const labels = sharedColumn(examples.labels);
    for (const row of trips.test) labels[row] = 1000;
    const plan = { ...linear, search: { grid }, interval: 0.8 };
    expect(untimed(await train(plan, { examples: { ...examples, labels } }))).toBe(
      untimed(await train(plan)),
    );
  });

  it('lists a failed trial with its cause, and fails only if all do', async () => {
    const sgd = (stepSize: number[]) =>
      train({ ...linear, params: { solver: 'sgd' }, search: { grid: { stepSize } } });
    const { search } = await sgd([1000, 0.1]);
    expect(search!.trials[0].error).toMatch(/diverged/);
    expect(search!.winner.params).toEqual({ stepSize: 0.1 });
    await expect(sgd([1000])).rejects.toThrow(/Every trial.*diverged/);
  });

  it('reports progress that never falls, and stops when the listener throws', async () => {
    const fractions: number[] = [];
    await train(
      { ...linear, params: { solver: 'l-bfgs' }, search: { grid }, interval: 0.8 },
      { onProgress: async (fraction) => void fractions.push(fraction) },
    );
    expect(fractions.length).toBeGreaterThan(12);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBeLessThanOrEqual(1);
    const onProgress = (fraction: number) =>
      fraction > 0 ? Promise.reject(new Error('Cancelled')) : Promise.resolve();
    await expect(train({ ...linear, search: { grid } }, { onProgress, threads: 2 })).rejects.toThrow(
      'Cancelled',
    );
  });
});

describe("an automatic search of one algorithm's parameters", () => {
  const boosting = { algorithm: 'gradient-boosting' };
  afterEach(() => jest.restoreAllMocks());

  /** Trials that only move the clock: each takes `seconds`, and deeper boosting scores better up to depth 8. */
  function simulate(seconds: number): RunTrials {
    let now = 0;
    jest.spyOn(performance, 'now').mockImplementation(() => now);
    return async (tasks) =>
      tasks.map(({ algorithm, params, parts = [], limitSeconds = Infinity }) => {
        now += 1000 * Math.min(seconds, limitSeconds);
        const score = algorithm === 'gradient-boosting' ? Math.abs(8 - Number(params.maxDepth ?? 5)) : 9;
        return [params, ...parts].map(() =>
          seconds > limitSeconds ? { error: 'Stopped', seconds } : { score, standardError: 0, seconds },
        );
      });
  }

  it('starts from the default model, climbs to better parameters, and leaves time for the refit', async () => {
    const { search, params, warnings } = await train(
      { ...boosting, search: 'auto' },
      { runTrials: simulate(0.5) },
    );
    expect(search!.trials.slice(0, 2).map(({ automatic }) => automatic)).toEqual([true, undefined]);
    expect(new Set(search!.trials.map(untimed)).size).toBe(search!.trials.length);
    expect(params.maxDepth).toBe(8);
    expect(performance.now()).toBeGreaterThan(45_000);
    expect(performance.now()).toBeLessThan(59_000);
    expect(warnings).toEqual([]);
  });

  it.each([
    [-1, 3],
    [99, undefined],
  ])(
    'ends with the average of its best trials, and keeps it only if it validates better',
    async (score, members) => {
      const singles = simulate(0.1);
      const runTrials: RunTrials = async (tasks, onDone) =>
        tasks[0].averagedWith
          ? tasks.map(() => [{ score, standardError: 0, seconds: 0 }])
          : singles(tasks, onDone);
      const trained = await train({ params: { maxIter: 5 }, search: 'auto' }, { runTrials });
      expect(trained.search!.trials.at(-1)!.averagedWith).toHaveLength(2);
      expect([trained.members?.length, trained.predictor.trees.length]).toEqual([
        members,
        5 * (members ?? 1),
      ]);
    },
  );

  it('warns when even the first trial overruns the budget', async () => {
    const { search, warnings } = await train(
      { ...boosting, search: { auto: true, budgetSeconds: 5 } },
      { runTrials: simulate(2) },
    );
    expect(search!.trials).toHaveLength(1);
    expect(warnings).toEqual([expect.stringMatching(/8.0 s, over the budget of 5 s/)]);
  });

  it('keeps a named algorithm and given parameters', async () => {
    const { search, params } = await train({ ...linear, params: { elasticNetParam: 0.25 }, search: 'auto' });
    expect(search!.trials.length).toBeGreaterThan(3);
    for (const trial of search!.trials) expect(trial).toMatchObject(linear);
    expect(params.elasticNetParam).toBe(0.25);
  });

  it('stops a trial at its time limit', async () => {
    const task = {
      algorithm: 'gradient-boosting',
      params: { maxIter: 10_000 },
      metric: 'rmse',
      seed: 1,
      validation: { fraction: 0.2 },
      limitSeconds: 0,
    } as const;
    expect(await runTrial({ examples, rows, task, threads: 1 })).toMatchObject([
      { error: expect.stringMatching(/time budget/) },
    ]);
  });
});
