import { allRows, type Examples } from '../../../src/ml/frame';
import { evaluate } from '../../../src/ml/metrics';
import { createRandom } from '../../../src/ml/random';
import { compileScorer } from '../../../src/ml/scoring/scorer';
import { searchReportSchema, trainModel, type Plan, type TrainRequest } from '../../../src/ml/training/train';
import { examplesOf, number } from '../trees/generated';

function generate(task: 'regression' | 'binary', length: number, seed = 1): Examples {
  const random = createRandom(seed);
  const columns = [0, 1, 2].map(() => Array.from({ length }, random));
  const values = columns[0].map((a, i) => a + Math.sin(6 * columns[1][i]) * columns[2][i] + random() / 2);
  return examplesOf(
    task,
    ['a', 'b', 'c'].map(number),
    columns,
    task === 'binary' ? values.map((value) => Number(value > 0.7)) : values,
  );
}

const train = (examples: Examples, plan: Partial<Plan>, request: Partial<TrainRequest> = {}) =>
  trainModel({
    examples,
    rows: allRows(examples.length),
    threads: 1,
    plan: { params: {}, seed: 5, ...plan },
    ...request,
  });
const search = { auto: true, budgetSeconds: 60 } as const;

/** Each look at the clock takes this long, so that the number of trials does not depend on the machine. */
function tick(milliseconds: number): void {
  let now = 0;
  jest.spyOn(Date, 'now').mockImplementation(() => (now += milliseconds));
}
afterEach(() => jest.restoreAllMocks());

describe('an open search', () => {
  it.each([
    ['regression', 'rmse', Math.min],
    ['binary', 'auc', Math.max],
    ['binary', 'accuracy', Math.max],
  ] as const)(
    'of a %s blends different models, and is never worse than the default by %s',
    async (task, metric, best) => {
      tick(4);
      const trained = await train(generate(task, 200), { search: { ...search, metric } });
      const { trials, winner, folds } = searchReportSchema.parse(trained.search);
      expect([trials[0].automatic, folds, trials.at(-1)]).toEqual([true, 5, winner]);
      expect(trials.filter(({ algorithm }) => algorithm === 'neural-network').length).toBeGreaterThan(1);
      expect(winner.score).toBe(best(...trials.map(({ score }) => score!)));
      expect(trained.members!.map(({ params }) => params)).toEqual(
        winner.members!.map(({ params }) => params),
      );
      expect(Date.now()).toBeLessThan(60_000);
    },
  );

  it('gives the default model, or one of its members, when there is time for no more', async () => {
    tick(1000);
    const trained = await train(generate('regression', 200), { search, interval: 0.8 });
    expect(trained.search!.trials.map(({ algorithm }) => algorithm)).toEqual([
      'gradient-boosting',
      'gradient-boosting',
      'neural-network',
      'linear-regression',
      'gradient-boosting',
    ]);
    expect(trained.interval!.coverage).toBe(0.8);
  });

  it('scores the folds together where one lacks a rare class, and fails where all do', async () => {
    tick(1000);
    const withPositives = (isPositive: (row: number) => boolean) => {
      const labels = Array.from({ length: 200 }, (_, row) => Number(isPositive(row)));
      return examplesOf(
        'binary',
        [number('a')],
        [labels.map((label, row) => 5 * label + (row % 7) / 7)],
        labels,
      );
    };
    const rare = await train(
      withPositives((row) => row % 50 === 7),
      { search },
    );
    expect(rare.search!.winner.score).toBe(1);
    const early = { ...withPositives((row) => row < 10), times: Float64Array.from(allRows(200)) };
    await expect(train(early, { search })).rejects.toThrow(/Every trial of the search failed/);
  });

  it('keeps to a monotone feature', async () => {
    tick(4);
    const examples = generate('regression', 200);
    examples.features = examples.features.with(1, { name: 'b', kind: 'number', monotone: 'increasing' });
    const { predictor, search: report } = await train(examples, { search, isConstrained: true });
    expect(report!.trials.length).toBeGreaterThan(5);
    const scorer = compileScorer(examples.features, predictor);
    const curve = Array.from({ length: 50 }, (_, i) => scorer.scoreRow(Float64Array.of(0.5, i / 50, 0.9)));
    expect(curve).toEqual(curve.toSorted((a, b) => a - b));
  });

  it("fits its winner's members again on later rows", async () => {
    tick(10);
    const timed = (length: number) => ({
      ...generate('regression', length),
      times: Float64Array.from(allRows(length)),
    });
    const first = await train(timed(300), { search });
    const again = await train(timed(400), { search }, { searched: JSON.parse(JSON.stringify(first.search)) });
    const tried = first.search!.winner.members!.map(({ params }) => params);
    expect(tried).toEqual(expect.arrayContaining(again.members!.map(({ params }) => params)));
    expect(again.members!.map(({ fits }) => fits)).toEqual(again.members!.map(() => 1));
    const network = first.search!.trials.find(({ algorithm }) => algorithm === 'neural-network')!;
    const searched = { ...first.search!, winner: { ...first.search!.winner, members: [network] } };
    expect((await train(timed(400), { search }, { searched })).params).toMatchObject({ maxDepth: 6 });
    const test = generate('regression', 500, 2);
    const scores = compileScorer(test.features, again.predictor).score(test);
    expect(evaluate('regression', test.labels, scores).r2).toBeGreaterThan(0.8);
  });
});
