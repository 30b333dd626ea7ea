import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { Examples, Task } from '../../src/ml/frame';
import { linearRegression, logisticRegression } from '../../src/ml/linear';
import { namedCoefficients } from '../../src/ml/linear/coefficients';
import { evaluate } from '../../src/ml/metrics';
import { sumsOf } from '../../src/ml/predictor';
import { compileScorer } from '../../src/ml/scoring/scorer';
import stored from '../fixtures/class-answers.json';
import { category, examplesOf, fitWith, number } from '../ml/trees/generated';
import { interpreter } from '../support/python-env';

function askPython(): typeof stored {
  const script = join(__dirname, 'classes.py');
  return JSON.parse(execFileSync(interpreter('statistics'), [script], { encoding: 'utf8' }));
}

/** `npm run test:peers` asks the newest peers, and `npm test` reads what they once answered. */
const { columns, labels, weights, fits, metrics, standardErrors } = process.env.TIPJAR_SUITE
  ? askPython()
  : stored;
const features = [number('a'), number('b'), category('c', 3)];
const meanWeight = weights.reduce((sum, weight) => sum + weight) / weights.length;
const near = (values: (number | null)[], digits: number) =>
  values.map((value) => (value === null ? null : expect.closeTo(value, digits)));

function examplesFor(task: Task, weighted: boolean): Examples {
  const own = task === 'binary' ? labels.map((label) => label % 2) : labels;
  return {
    ...examplesOf(task, features, columns, own),
    classCount: task === 'multiclass' ? 4 : undefined,
    weights: weighted ? Float64Array.from(weights, (weight) => weight / meanWeight) : undefined,
  };
}

it.each(fits)("fits scikit-learn's multinomial model with $params, weighted: $weighted", async (fit) => {
  const examples = examplesFor('multiclass', fit.weighted);
  const params = { ...fit.params, standardization: false, tol: 1e-9, maxIter: 2000 };
  const { predictor } = await fitWith(logisticRegression, examples, params);
  const ours = sumsOf(predictor).flatMap((sum) =>
    namedCoefficients(features, sum).map(({ coefficient }) => coefficient),
  );
  expect(ours).toEqual(near(fit.coefficients.flat(), 5));
  expect([...compileScorer(features, predictor).score(examples).slice(0, 40)]).toEqual(
    near(fit.probabilities, 6),
  );
});

it("gives each of scikit-learn's multi-class metrics", () => {
  const { counts, confusionMatrix, perClass, ...figures } = metrics;
  const totalAt = (i: number) =>
    counts.slice(i - (i % 5), i - (i % 5) + 5).reduce((sum, count) => sum + count);
  const ours = evaluate(
    'multiclass',
    labels,
    Float64Array.from(counts, (count, i) => count / totalAt(i)),
  );
  for (const [name, value] of Object.entries(figures)) expect(ours[name]).toBeCloseTo(value, 12);
  expect(ours.confusionMatrix).toEqual(confusionMatrix);
  expect(ours.perClass!.flatMap(({ precision, recall, f1, rows }) => [precision, recall, f1, rows])).toEqual(
    near(perClass.flat(), 12),
  );
});

it.each([
  ['regression', linearRegression, examplesFor('regression', false)],
  ['weighted', linearRegression, examplesFor('regression', true)],
  ['binary', logisticRegression, examplesFor('binary', false)],
] as const)("gives statsmodels' standard errors beside a category: %s", async (name, algorithm, examples) => {
  const fit = await fitWith(algorithm, examples, {}, { isFinal: true });
  const errors = namedCoefficients(features, fit.standardErrors!).map(({ coefficient }) => coefficient);
  expect(errors.slice(0, 2)).toEqual(near(standardErrors[name], 6));
  for (const error of errors.slice(2)) expect(error).toBeGreaterThan(0);
});

it('gives no standard error to numbers that are collinear', async () => {
  const doubled = columns[0].map((x) => 2 * x);
  const examples = examplesOf(
    'regression',
    [number('a'), number('twice'), number('b')],
    [columns[0], doubled, columns[1]],
    labels,
  );
  const { standardErrors: errors } = await fitWith(linearRegression, examples, {}, { isFinal: true });
  expect(namedCoefficients(examples.features, errors!).map(({ coefficient }) => coefficient > 0)).toEqual([
    false,
    false,
    true,
  ]);
});
