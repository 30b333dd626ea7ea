import { evaluate } from '../../../src/ml/metrics';
import { createRandom } from '../../../src/ml/random';
import { compileScorer } from '../../../src/ml/scoring/scorer';
import { gradientBoosting } from '../../../src/ml/trees/boosting';
import { category, examplesOf, fitWith } from './generated';

const LEVELS = 3000;

/** A few levels hold most rows, and most levels hold one or none. A common level decides the chance of class 1. */
function skewedExamples(seed: number, length = 4000) {
  const random = createRandom(seed);
  const ranks = Array.from({ length }, () => Math.floor(LEVELS ** random()) - 1);
  const labels = ranks.map((rank) => Number(random() < (rank < 20 && rank % 2 ? 0.6 : 0.2)));
  return examplesOf('binary', [category('shop', LEVELS)], [ranks.map((rank) => (rank * 7) % LEVELS)], labels);
}

it('grows the same trees whether rare levels are named or missing', async () => {
  const examples = skewedExamples(1);
  const [column] = examples.columns;
  const isCommon = (level: number) => column.filter((each) => each === level).length >= 12;
  const common = [...new Set(column)].filter(isCommon).sort((a, b) => a - b);
  const renumbered = {
    ...examples,
    features: [category('shop', common.length)],
    columns: [column.map((level) => (common.includes(level) ? common.indexOf(level) : NaN))],
  };
  const scores = [];
  for (const each of [examples, renumbered]) {
    const { predictor } = await fitWith(gradientBoosting, each, { maxIter: 10, minInstancesPerLevel: 12 });
    scores.push(compileScorer(each.features, predictor).score(each));
  }
  expect(new Set(scores[0]).size).toBeGreaterThan(2);
  expect(scores[0]).toEqual(scores[1]);
});

it('does not learn single rows by heart when most levels are rare', async () => {
  const [train, test] = [skewedExamples(1), skewedExamples(2)];
  const { predictor } = await fitWith(gradientBoosting, train, {});
  const share = train.labels.reduce((sum, label) => sum + label) / train.length;
  const lossOf = (scores: Float64Array) => evaluate('binary', test.labels, scores).logLoss!;
  expect(lossOf(compileScorer(test.features, predictor).score(test))).toBeLessThan(
    lossOf(new Float64Array(test.length).fill(share)),
  );
});
