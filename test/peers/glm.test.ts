import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { testMetrics } from '../../src/jobs/evaluations/test-metrics';
import { allRows } from '../../src/ml/frame';
import { linearRegression } from '../../src/ml/linear';
import { evaluate } from '../../src/ml/metrics';
import type { Sum } from '../../src/ml/predictor';
import type { LossSpec } from '../../src/ml/task';
import stored from '../fixtures/glm-answers.json';
import { examplesOf, fitWith, number } from '../ml/trees/generated';
import { interpreter } from '../support/python-env';

const askPython = (): typeof stored =>
  JSON.parse(execFileSync(interpreter('statistics'), [join(__dirname, 'glm.py')], { encoding: 'utf8' }));

/** `npm run test:peers` asks the newest peers, and `npm test` reads what they once answered. */
const answers = process.env.TIPJAR_SUITE ? askPython() : stored;
const scores = Float64Array.from(answers.scores);
const counts = Float64Array.from(answers.fits[0].labels);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 5));
const weightsOf = ({ intercept, terms }: Sum) => [
  intercept,
  ...terms.map((term) => term.kind === 'number' && term.coefficient),
];

describe.each(answers.fits)('the Tweedie power $power', ({ power, labels, ...theirs }) => {
  const loss: LossSpec =
    power === 1 ? { name: 'poisson' } : power === 2 ? { name: 'gamma' } : { name: 'tweedie', power };
  const examples = { ...examplesOf('regression', [number('a'), number('b')], answers.columns, labels), loss };

  it.each(['normal', 'l-bfgs'])(
    "gives statsmodels' coefficients and errors with an exposure, by %s",
    async (solver) => {
      const exposed = { ...examples, exposures: Float64Array.from(answers.exposures) };
      const fit = await fitWith(linearRegression, exposed, { solver }, { isFinal: true });
      expect(weightsOf(fit.predictor)).toEqual(near(theirs.withExposure));
      expect(weightsOf(fit.standardErrors!)).toEqual(near(theirs.standardErrors));
    },
  );

  it("gives scikit-learn's ridge coefficients", async () => {
    const { predictor } = await fitWith(linearRegression, examples, {
      regParam: 0.1,
      standardization: false,
    });
    expect(weightsOf(predictor)).toEqual(near(theirs.ridge));
  });

  it("gives scikit-learn's deviance and D²", () => {
    expect(evaluate('regression', labels, scores, { loss })).toMatchObject({
      deviance: expect.closeTo(theirs.deviance, 8),
      devianceExplained: expect.closeTo(theirs.devianceExplained, 10),
    });
  });
});

it("gives scikit-learn's D² of the absolute error", () => {
  const { deviance, devianceExplained } = evaluate('regression', counts, scores, {
    loss: { name: 'absolute' },
  });
  expect([deviance, devianceExplained]).toEqual(
    [answers.absolute.deviance, answers.absolute.devianceExplained].map((x) => expect.closeTo(x, 10)),
  );
});

it("gives scikit-learn's pinball loss", () => {
  const file = { task: 'regression' as const, quantiles: [{ level: 0.9 }] };
  const tested = { rows: allRows(counts.length), labels: counts, scores, quantiles: scores };
  expect(testMetrics(file as never, tested, {}, undefined).quantiles![0].pinballLoss).toBeCloseTo(
    answers.pinball,
    10,
  );
});

it("gives scikit-learn's Brier scores", () => {
  const shares = answers.scores.map((score, i) =>
    [score, answers.exposures[i], 1].map((part) => part / (score + answers.exposures[i] + 1)),
  );
  const binary = evaluate(
    'binary',
    counts.map(Math.sign),
    Float64Array.from(shares, ([first]) => first),
  );
  const multiclass = evaluate(
    'multiclass',
    counts.map((count) => count % 3),
    Float64Array.from(shares.flat()),
  );
  expect([binary.brier, multiclass.brier]).toEqual(
    [answers.brier.binary, answers.brier.multiclass].map((x) => expect.closeTo(x, 12)),
  );
});
