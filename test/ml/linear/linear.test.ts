import fc from 'fast-check';
import { allRows, type Examples, type Feature, type Task } from '../../../src/ml/frame';
import { linearRegression, logisticRegression } from '../../../src/ml/linear';
import { namedCoefficients } from '../../../src/ml/linear/coefficients';
import { evaluate } from '../../../src/ml/metrics';
import { resolveParams } from '../../../src/ml/params';
import { createRandom } from '../../../src/ml/random';
import { compileScorer } from '../../../src/ml/scoring/scorer';
import { examplesOf, generateTrips } from '../generated-trips';

const number = (name: string): Feature => ({ name, kind: 'number' });
const category = (name: string, count: number): Feature => ({
  name,
  kind: 'category',
  levels: Array.from({ length: count }, (_, level) => `level ${level}`),
});

function table(task: Task, features: Feature[], columns: number[][], labels: number[]): Examples {
  return {
    task,
    features,
    columns: columns.map((column) => Float64Array.from(column)),
    labels: Float64Array.from(labels),
    length: labels.length,
  };
}

async function fit(examples: Examples, given: Record<string, unknown> = {}, rows = allRows(examples.length)) {
  const algorithm = examples.task === 'binary' ? logisticRegression : linearRegression;
  const result = await algorithm.fit({
    examples,
    rows,
    params: resolveParams(algorithm, given),
    seed: 1,
    threads: 1,
  });
  const named = namedCoefficients(examples.features, result.predictor);
  const scorer = compileScorer(examples.features, result.predictor);
  const predict = (...row: number[]) => scorer.scoreRow(Float64Array.from(row));
  return {
    ...result,
    named,
    coefficients: named.map(({ coefficient }) => coefficient),
    predict,
    scores: scorer.score(examples),
  };
}

const near = (values: number[], digits = 6) => values.map((value) => expect.closeTo(value, digits));
const x = [1, 2, 3, 4, 5, 6];
const line = x.map((value) => 3 * value + 2);
const trips = generateTrips(2000);

describe.each(['normal', 'l-bfgs'])('the %s solver', (solver) => {
  const params = { solver, tol: 1e-10 };

  it('recovers a line beside a constant and a feature with a huge offset', async () => {
    const clock = [5, 1, 4, 2, 0, 3];
    const columns = [x, x.map(() => 0.1), clock.map((tick) => 1e9 + tick)];
    const labels = line.map((y, row) => y - clock[row]);
    const model = await fit(table('regression', ['x', 'same', 'clock'].map(number), columns, labels), params);
    expect(model.coefficients).toEqual(near([3, 0, -1]));
    expect(model.predict(10, 7, 1e9)).toBeCloseTo(32, 5);
    expect(model).toMatchObject({ converged: true, warnings: [] });
  });

  it('shares an effect evenly between collinear features', async () => {
    const model = await fit(
      table('regression', [number('x'), number('twice')], [x, x.map((v) => 2 * v)], line),
      params,
    );
    expect(model.coefficients).toEqual(near([1.5, 0.75], 5));
  });

  it("gives each level its own rows' share of class 1, and an unseen level the mean effect", async () => {
    const levels = [0, 0, 0, 0, 1, 1, 1, 1];
    const model = await fit(
      table('binary', [category('zone', 3)], [levels], [1, 0, 0, 0, 1, 1, 1, 0]),
      params,
    );
    expect([0, 1, 2, NaN].map((level) => model.predict(level))).toEqual(near([0.25, 0.75, 0.5, 0.5]));
    expect(model.named[1]).toEqual({
      feature: 'zone',
      level: 'level 1',
      coefficient: expect.closeTo(Math.log(3), 5),
    });
  });

  it('learns from missing levels, and fills a missing number with the mean', async () => {
    const levels = await fit(
      table('regression', [category('zone', 2)], [[0, 0, 1, NaN]], [1, 3, 5, 9]),
      params,
    );
    expect([0, 1, NaN].map((level) => levels.predict(level))).toEqual(near([2, 5, 9]));
    const numbers = await fit(table('regression', [number('x')], [[1, 3, NaN]], [2, 6, 4]), params);
    expect([numbers.predict(NaN), numbers.predict(4)]).toEqual(near([4, 8]));
  });

  it('meets the optimality conditions of the elastic net, with exact zeros', async () => {
    const settings = fc.record({
      seed: fc.nat(),
      regParam: fc.constantFrom(0.003, 0.03, 0.3),
      elasticNetParam: fc.constantFrom(0, 0.4, 1),
      fitIntercept: fc.boolean(),
    });
    const property = fc.asyncProperty(settings, async ({ seed, ...penalty }) => {
      const random = createRandom(seed);
      const draw = (value: (row: number) => number) => Array.from({ length: 600 }, (_, row) => value(row));
      const [a, zone] = [draw(() => 4 * random()), draw((row) => row % 3)];
      const b = draw((row) => 50 * (a[row] + random()));
      const labels = draw((row) => Number(4 * random() < a[row] + zone[row] - 1));
      const examples = table('binary', [number('a'), number('b'), category('zone', 3)], [a, b, zone], labels);
      const model = await fit(examples, { ...params, ...penalty, standardization: false, maxIter: 2000 });
      const l1 = penalty.regParam * penalty.elasticNetParam;
      [a, b, ...[0, 1, 2].map((level) => zone.map((z) => Number(z === level)))].forEach((column, j) => {
        const weight = model.coefficients[j];
        const lossSlope =
          column.reduce((sum, value, row) => sum + value * (model.scores[row] - labels[row]), 0) / 600;
        const slope = lossSlope + (penalty.regParam - l1) * weight;
        if (weight === 0) expect(Math.abs(slope)).toBeLessThanOrEqual(l1 + 1e-4);
        else expect(slope).toBeCloseTo(-l1 * Math.sign(weight), 3.5);
      });
      expect(model.objectiveHistory).toEqual(model.objectiveHistory!.toSorted((p, q) => q - p));
    });
    await fc.assert(property, { numRuns: 25 });
  });

  it('ends with finite coefficients when the classes separate', async () => {
    const model = await fit(table('binary', [number('x')], [x], [0, 0, 0, 1, 1, 1]), { solver });
    expect([...model.scores]).toEqual(near([0, 0, 0, 1, 1, 1], 4));
  });

  it('predicts a constant target, also from one row', async () => {
    expect(
      (
        await fit(
          table(
            'regression',
            [number('x')],
            [x],
            x.map(() => 7),
          ),
          params,
        )
      ).predict(9),
    ).toBe(7);
    expect((await fit(table('regression', [number('x')], [[1]], [7]), params)).predict(9)).toBe(7);
  });
});

describe('a linear model', () => {
  it('takes 20,000 levels, which the normal equations refuse', async () => {
    const levels = Array.from({ length: 40_000 }, (_, row) => row % 20_000);
    const examples = table(
      'regression',
      [category('id', 20_000)],
      [levels],
      levels.map((level) => level % 7),
    );
    const model = await fit(examples);
    expect(model.params.solver).toBe('l-bfgs');
    expect(model.predict(12_345)).toBeCloseTo(12_345 % 7, 4);
    await expect(fit(examples, { solver: 'normal' })).rejects.toThrow(/up to 4096.*need 20000.*l-bfgs/);
  });

  it('learns nothing from rows outside its selection', async () => {
    const examples = examplesOf(trips, 'tip_amount');
    const spoil = (column: ArrayLike<number>) => {
      const copy = Float64Array.from(column);
      for (const row of trips.test) copy[row] = 1;
      return copy;
    };
    const spoiled = { ...examples, columns: examples.columns.map(spoil), labels: spoil(examples.labels) };
    const [one, other] = await Promise.all(
      [examples, spoiled].map((data) => fit(data, { regParam: 0.1 }, trips.train)),
    );
    expect(other.predictor).toEqual(one.predictor);
  });

  it('names a number that has one value and gaps, which it cannot use', async () => {
    const columns = [
      [1, NaN, 1, NaN],
      [1, 2, 3, 5],
    ];
    const model = await fit(table('regression', ['flag', 'x'].map(number), columns, [9, 0, 9, 0]));
    expect(model.warnings).toEqual([expect.stringMatching(/"flag" has no effect.*categorical/)]);
  });

  it('says when it stopped before converging', async () => {
    const model = await fit(examplesOf(trips, 'tipped'), { maxIter: 2 });
    expect(model).toMatchObject({ converged: false, warnings: [expect.stringMatching(/maxIter 2/)] });
    expect(model.objectiveHistory).toHaveLength(3);
  });

  it('names a column that overflows, and a target with one class', async () => {
    await expect(fit(table('regression', [number('miles')], [[0, 1e308]], [1, 2]))).rejects.toThrow(
      /"miles".*too large/,
    );
    await expect(fit(table('binary', [number('x')], [[1, 2]], [1, 1]))).rejects.toThrow(/both classes/);
  });
});

describe('the sgd solver', () => {
  it.each([
    ['tip_amount', 'r2', 1],
    ['tip_amount', 'r2', 0.2],
    ['tipped', 'logLoss', 1],
  ] as const)(
    'approaches the exact fit of %s by %s, on batches of %d',
    async (target, metric, miniBatchFraction) => {
      const examples = examplesOf(trips, target);
      const penalty = { regParam: 0.05, elasticNetParam: 0.3 };
      const models = [
        await fit(examples, penalty),
        await fit(examples, { ...penalty, solver: 'sgd', miniBatchFraction, maxIter: 400 }),
      ];
      const [exact, descended] = models.map(
        ({ scores }) => evaluate(examples.task, examples.labels, scores)[metric]!,
      );
      expect(descended).toBeCloseTo(exact, 2);
    },
  );

  it.each([30, 1e300])('fails with advice when a step of %d diverges', async (stepSize) => {
    await expect(fit(examplesOf(trips, 'tip_amount'), { solver: 'sgd', stepSize })).rejects.toThrow(
      /diverged.*Lower stepSize/,
    );
  });
});
