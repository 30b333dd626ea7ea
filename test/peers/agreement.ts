import type { Params } from '../../src/ml/algorithm';
import { namedCoefficients } from '../../src/ml/linear/coefficients';
import { evaluate, type MetricName } from '../../src/ml/metrics';
import { predictRows } from '../../src/ml/validation/partition';
import { trainModel, type Plan, type Trained } from '../../src/ml/training/train';
import { examplesOf, taskOf, testLabels, type Target, type Trips } from '../ml/generated-trips';
import type { Answers } from './ask-peers';
import {
  linearCases,
  linearFeatures,
  ruleOfThumb,
  stallingCase,
  targets,
  THRESHOLD,
  type TreeCase,
} from './questions';

export interface Comparison {
  trips: Trips;
  answers: Answers;
  threads: number;
}

/** Prints a measured figure, in the suite that runs the peers. */
export function report(line: string): void {
  if (process.env.TIPJAR_SUITE) process.stderr.write(`    ${line}\n`);
}

export function train(
  { trips, threads }: Comparison,
  target: Target,
  plan: Partial<Plan>,
  features?: string[],
) {
  const examples = examplesOf(trips, target, features);
  return trainModel({ examples, rows: trips.train, plan: { params: {}, seed: 1234, ...plan }, threads });
}

/** AUC or R² on the test rows. */
export function testScore({ trips }: Comparison, target: Target, { predictor }: Trained): number {
  const scores = predictRows(examplesOf(trips, target), trips.test, predictor);
  const { auc, r2 } = evaluate(taskOf(target), testLabels(trips, target), scores);
  return (auc ?? r2)!;
}

const largestGap = (ours: number[], theirs: number[]) =>
  Math.max(...theirs.map((x, i) => Math.abs(x - ours[i])));

/** Spark's objective for a linear regression without standardization, straight from its definition. */
function unscaledObjective(
  { features, columns, train }: Trips,
  params: Params,
  intercept: number,
  weights: number[],
) {
  const mean = (value: (row: number) => number) =>
    train.reduce((sum, row) => sum + value(row), 0) / train.length;
  const inputs = features.flatMap((feature) => {
    const column = columns[feature.name];
    if (feature.kind === 'number') return [(row: number) => column[row]];
    return feature.levels.map((_, level) => (row: number) => Number(column[row] === level));
  });
  const tips = columns.tip_amount;
  const meanTip = mean((row) => tips[row]);
  const deviation = Math.sqrt(mean((row) => (tips[row] - meanTip) ** 2));
  const l1 = Number(params.regParam) * Number(params.elasticNetParam);
  const l2 = (Number(params.regParam) - l1) / deviation;
  const loss =
    mean(
      (row) => inputs.reduce((sum, input, j) => sum + weights[j] * input(row), intercept - tips[row]) ** 2,
    ) / 2;
  return weights.reduce((sum, weight) => sum + l1 * Math.abs(weight) + (l2 * weight ** 2) / 2, loss);
}

/** The checks that hold on any trips, generated or real. */
export function itAgreesWithThePeers(comparison: () => Comparison, trees: TreeCase[]): void {
  it.each(targets)("gives scikit-learn's metrics to 1e-9 for %s", (target) => {
    const { trips, answers } = comparison();
    const ours = evaluate(taskOf(target), testLabels(trips, target), ruleOfThumb(trips, target), {
      threshold: THRESHOLD,
    });
    const theirs = Object.entries(answers[`${target}: metrics`]) as [MetricName, number][];
    const gap = largestGap(
      theirs.map(([name]) => ours[name] ?? NaN),
      theirs.map(([, value]) => value),
    );
    report(`${target}: ${theirs.length} metrics differ by at most ${gap.toExponential(1)}`);
    expect(theirs).toHaveLength(target === 'tipped' ? 8 : 3);
    expect(gap).toBeLessThan(1e-9);
  });

  it.each(linearCases)(
    "finds Spark's coefficients to 1e-4 for $name",
    async ({ name, target, algorithm, params }) => {
      const { trips, answers } = comparison();
      const names = linearFeatures(trips, params);
      const theirs = [answers[name].intercept, ...answers[name].coefficients];
      for (const solver of target === 'tipped' ? ['auto', 'l-bfgs'] : ['auto']) {
        const plan = { algorithm, params: { solver, maxIter: 1000, tol: 1e-9, ...params } };
        const { predictor, converged } = await train(comparison(), target, plan, names);
        const named = namedCoefficients(examplesOf(trips, target, names).features, predictor);
        const ours = [predictor.intercept, ...named.map(({ coefficient }) => coefficient)];
        report(
          `${name} (${plan.params.solver}): coefficients differ by at most ${largestGap(ours, theirs).toExponential(1)}`,
        );
        expect(converged).toBe(true);
        expect(ours).toHaveLength(theirs.length);
        expect(largestGap(ours, theirs)).toBeLessThan(1e-4);
      }
    },
  );

  it(`goes at least as low on Spark's objective for ${stallingCase.name}`, async () => {
    const { trips, answers } = comparison();
    const { name, target, algorithm, params } = stallingCase;
    const { predictor } = await train(comparison(), target, { algorithm, params });
    const weights = namedCoefficients(trips.features, predictor).map(({ coefficient }) => coefficient);
    const ours = unscaledObjective(trips, params, predictor.intercept, weights);
    const theirs = unscaledObjective(trips, params, answers[name].intercept, answers[name].coefficients);
    report(`${name}: objective ${ours.toFixed(9)}, Spark ${theirs.toFixed(9)}`);
    expect(ours).toBeLessThanOrEqual(theirs + 1e-10);
  });

  it.each(trees)("reaches Spark's quality for $name", async ({ name, target, ...plan }) => {
    const ours = testScore(comparison(), target, await train(comparison(), target, plan));
    const theirs = comparison().answers[name].score;
    report(`${name}: ${ours.toFixed(4)}, Spark ${theirs.toFixed(4)}`);
    expect(ours).toBeGreaterThanOrEqual(theirs - (target === 'tipped' ? 0.001 : 0.005));
  });
}
