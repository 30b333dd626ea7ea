import fc from 'fast-check';
import {
  bootstrapDifference,
  curvesSchema,
  evaluate,
  evaluationCurves,
  metricsSchema,
} from '../../../src/ml/metrics';
import { createRandom } from '../../../src/ml/random';

const scoresOf = (...values: number[]) => Float64Array.from(values);
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
const tiedRows = fc
  .array(fc.tuple(fc.integer({ min: 0, max: 1 }), fc.integer({ min: 0, max: 5 })), {
    minLength: 2,
    maxLength: 40,
  })
  .filter((rows) => new Set(rows.map(([label]) => label)).size === 2)
  .map((rows) => ({
    labels: rows.map(([label]) => label),
    scores: scoresOf(...rows.map(([, score]) => score / 5)),
  }));

function calibratedRows(length: number) {
  const random = createRandom(7);
  const scores = Float64Array.from({ length }, random);
  return { scores, labels: scores.map((probability) => Number(random() < probability)) };
}

describe('evaluate', () => {
  it('gives as AUC the share of pairs in order, a tie counting half', () => {
    fc.assert(
      fc.property(tiedRows, ({ labels, scores }) => {
        const [zeros, ones] = [0, 1].map((label) => [...scores].filter((_, row) => labels[row] === label));
        const pairs = ones.flatMap((one) => zeros.map((zero) => (Math.sign(one - zero) + 1) / 2));
        expect(evaluate('binary', labels, scores).auc).toBeCloseTo(sum(pairs) / pairs.length, 12);
      }),
    );
  });

  it('gives as aucPr the mean precision at each row of class 1', () => {
    fc.assert(
      fc.property(tiedRows, ({ labels, scores }) => {
        const above = [...scores]
          .filter((_, row) => labels[row])
          .map((cut) => labels.filter((_, row) => scores[row] >= cut));
        const expected = sum(above.map((rows) => sum(rows) / rows.length)) / above.length;
        expect(evaluate('binary', labels, scores).aucPr).toBeCloseTo(expected, 12);
      }),
    );
  });

  it('counts a score on the threshold as class 0', () => {
    const { confusion } = evaluate('binary', [1, 1, 0, 0, 0], scoresOf(0.9, 0.7, 0.8, 0.7, 0.1), {
      threshold: 0.7,
    });
    expect(confusion).toEqual({ truePositives: 1, falseNegatives: 1, falsePositives: 1, trueNegatives: 2 });
  });

  it.each([
    ['binary', [1, 1], [0.2, 0.9], 'auc', /class 1.*both classes/],
    ['binary', [0, 0], [0.2, 0.9], 'recall', /No row is of class 1/],
    ['binary', [0, 1], [0.2, 0.3], 'precision', /predicted as class 1/],
    ['binary', [], [], 'logLoss', /no rows/],
    ['regression', [0.1, 0.1, 0.1], [0, 1, 2], 'r2', /same value/],
    ['regression', [0, 1], [1e308, 0], 'rmse', /too large/],
  ] as const)(
    'gives null and a reason for %s labels %j, scores %j: %s',
    (task, labels, scores, name, reason) => {
      const metrics = metricsSchema.parse(evaluate(task, labels, scoresOf(...scores)));
      expect(metrics[name]).toBeNull();
      expect(metrics.undefinedReasons?.[name]).toMatch(reason);
    },
  );

  it('names the row whose prediction is not a number', () => {
    expect(() => evaluate('regression', [1, 2], scoresOf(1, NaN))).toThrow(/row 1 is NaN/);
  });
});

describe('evaluationCurves', () => {
  const areaUnder = (roc: { falsePositiveRate: number; truePositiveRate: number }[]) =>
    sum(
      roc
        .slice(1)
        .map(
          (to, i) =>
            ((to.falsePositiveRate - roc[i].falsePositiveRate) *
              (to.truePositiveRate + roc[i].truePositiveRate)) /
            2,
        ),
    );

  it('keeps every corner of a small ROC curve', () => {
    fc.assert(
      fc.property(tiedRows, ({ labels, scores }) => {
        const { roc } = curvesSchema.parse(evaluationCurves('binary', labels, scores));
        expect(areaUnder(roc!)).toBeCloseTo(evaluate('binary', labels, scores).auc!, 12);
      }),
    );
  });

  it('thins a long curve and keeps its shape', () => {
    const { labels, scores } = calibratedRows(50_000);
    const { roc, calibration } = evaluationCurves('binary', labels, scores);
    expect(roc!.length).toBeLessThan(400);
    expect(roc!.at(-1)).toMatchObject({ falsePositiveRate: 1, truePositiveRate: 1 });
    expect(areaUnder(roc!)).toBeCloseTo(5 / 6, 2);
    expect(calibration).toHaveLength(20);
    for (const { predicted, actual } of calibration!) expect(actual).toBeCloseTo(predicted, 1);
  });

  it('fits the line, counts every row, and is not flattened by an outlier', () => {
    const { scores } = calibratedRows(5000);
    scores[17] = 1e6;
    const curves = evaluationCurves(
      'regression',
      scores.map((score) => 2 * score + 1),
      scores,
    );
    expect(curves.fittedLine).toEqual({ slope: expect.closeTo(2, 9), intercept: expect.closeTo(1, 9) });
    expect(sum(curves.residuals!.map(({ rows }) => rows))).toBe(5000);
    expect(sum(curves.actualAgainstPredicted!.map(({ rows }) => rows))).toBe(5000);
    expect(curves.residuals!.at(-1)!.to).toBeCloseTo(2, 1);
  });

  it('leaves out what the rows do not define', () => {
    expect(curvesSchema.parse(evaluationCurves('binary', [1, 1], scoresOf(0.2, 1))).roc).toBeUndefined();
    expect(
      curvesSchema.parse(evaluationCurves('regression', [1, 1], scoresOf(3, 3))).fittedLine,
    ).toBeUndefined();
  });
});

describe('bootstrapDifference', () => {
  it.each([2000, 250_000])('agrees with the standard error of a mean on %i rows', (length) => {
    const { scores } = calibratedRows(length);
    const zeros = new Float64Array(length);
    const { difference, low, high } = bootstrapDifference(
      'regression',
      'mae',
      zeros,
      { scores },
      { scores: zeros },
      1,
    );
    expect(difference).toBeCloseTo(0.5, 1);
    expect((high - low) / (2 * 1.96 * Math.sqrt(1 / 12 / length))).toBeCloseTo(1, 0.5);
  });

  it("agrees with Mann and Whitney's standard error for the AUC of noise", () => {
    const { scores } = calibratedRows(2000);
    const labels = scores.map((_, row) => row % 2);
    const { low, high } = bootstrapDifference(
      'binary',
      'auc',
      labels,
      { scores },
      { scores: new Float64Array(2000) },
      1,
    );
    expect((high - low) / (2 * 1.96 * Math.sqrt(2001 / 12 / 1000 ** 2))).toBeCloseTo(1, 0.5);
  });

  it('pairs the rows, so a model never differs from itself', () => {
    const { labels, scores } = calibratedRows(500);
    expect(bootstrapDifference('binary', 'aucPr', labels, { scores }, { scores }, 1)).toEqual({
      difference: 0,
      low: 0,
      high: 0,
    });
  });

  it("counts classes at each model's own threshold", () => {
    const { labels, scores } = calibratedRows(2000);
    const { difference, low, high } = bootstrapDifference(
      'binary',
      'recall',
      labels,
      { scores, threshold: 0 },
      { scores, threshold: 0.5 },
      1,
    );
    // A calibrated uniform score leaves a quarter of class 1 below one half.
    expect(difference).toBeCloseTo(0.25, 1);
    expect((high - low) / (2 * 1.96 * Math.sqrt((0.25 * 0.75) / 1000))).toBeCloseTo(1, 0.5);
  });

  it('says why a metric cannot be compared', () => {
    expect(() =>
      bootstrapDifference('binary', 'auc', [1], { scores: scoresOf(1) }, { scores: scoresOf(0) }, 1),
    ).toThrow(/both classes/);
  });
});
