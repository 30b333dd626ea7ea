import fc from 'fast-check';
import { fitAutomatically, validateDefaults } from '../../src/ml/automatic';
import { blendPredictors } from '../../src/ml/blend';
import { allRows, type Examples } from '../../src/ml/frame';
import { linearRegression } from '../../src/ml/linear';
import { evaluate } from '../../src/ml/metrics';
import { chooseThreshold } from '../../src/ml/metrics/threshold';
import { createRandom, type Random } from '../../src/ml/random';
import { compileScorer } from '../../src/ml/scoring/scorer';
import { trainModel } from '../../src/ml/training/train';
import { gradientBoosting } from '../../src/ml/trees/boosting';
import { holdFold } from '../../src/ml/validation/partition';
import { examplesOf, fitWith, number } from './trees/generated';
import { coarseCopies } from '../../src/ml/automatic/coarse-copies';

function generate(
  length: number,
  width: number,
  label: (x: number[], random: Random) => number,
  seed = 1,
): Examples {
  const random = createRandom(seed);
  const rows = Array.from({ length }, () => Array.from({ length: width }, random));
  const features = rows[0].map((_, i) => number(`x${i}`));
  return examplesOf(
    'regression',
    features,
    features.map((_, i) => rows.map((row) => row[i])),
    rows.map((row) => label(row, random)),
  );
}

const fitAll = (examples: Examples, threads = 1) =>
  fitAutomatically({ examples, rows: allRows(examples.length), seed: 1, threads });
const scoresOf = (examples: Examples, { predictor }: { predictor: Parameters<typeof compileScorer>[1] }) =>
  compileScorer(examples.features, predictor).score(examples);
const rmseOf = (test: Examples, fit: Parameters<typeof scoresOf>[1]) =>
  evaluate('regression', test.labels, scoresOf(test, fit)).rmse!;

describe('the automatic fit', () => {
  it('stays at the mean where there is only noise, which the fixed defaults do not', async () => {
    const noise = (_: number[], random: Random) => random();
    const [training, test] = [generate(600, 4, noise), generate(4000, 4, noise, 2)];
    const deviation = Math.sqrt(1 / 12);
    expect(rmseOf(test, await fitAll(training))).toBeLessThan(1.02 * deviation);
    expect(rmseOf(test, await fitWith(gradientBoosting, training, {}))).toBeGreaterThan(1.04 * deviation);
  });

  it('follows a plane more closely than trees can, and stays level far beyond its rows', async () => {
    const plane = ([a, b, c]: number[], random: Random) => a + 2 * b - c + random() / 10;
    const fit = await fitAll(generate(200, 3, plane));
    expect(rmseOf(generate(1000, 3, plane, 2), fit)).toBeLessThan(0.035);
    const scorer = compileScorer(
      [0, 1, 2].map((i) => number(`x${i}`)),
      fit.predictor,
    );
    expect(scorer.scoreRow(Float64Array.of(1e9, 0.5, 0.5))).toBeCloseTo(1.55, 1);
  });

  it('gives the same model on any number of threads, whatever the other rows hold', async () => {
    const examples = generate(3000, 8, ([a, b], random) => Number(a > b) + 4 * random());
    const rows = allRows(2600);
    const labels = examples.labels.slice().fill(1000, 2600);
    const expected = await fitAutomatically({ examples, rows, seed: 1, threads: 1 });
    const actual = await fitAutomatically({ examples: { ...examples, labels }, rows, seed: 1, threads: 3 });
    expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
  });

  it('gives a smooth surface to a network, and leaves out the trees that add nothing to it', async () => {
    const smooth = ([a, b, c]: number[]) => Math.sin(3 * (a + b - c));
    const [training, test] = [generate(800, 3, smooth), generate(1000, 3, smooth, 2)];
    const fit = await fitAll(training);
    expect(rmseOf(test, fit)).toBeLessThan(rmseOf(test, await fitWith(gradientBoosting, training, {})) / 3);
    expect(fit.members!.find(({ algorithm }) => algorithm === 'neural-network')!.weight).toBeGreaterThan(0.8);
  });

  it('spares a large table with little to learn the time of a network', async () => {
    const algorithmsFor = async (length: number) => {
      const examples = generate(length, 3, ([a], random) => Number(a > 0.5) + random());
      const { validated } = await validateDefaults({ examples, rows: allRows(length), seed: 1, threads: 1 });
      return validated.map(({ member }) => member.algorithm);
    };
    expect(await algorithmsFor(2000)).toContain('neural-network');
    expect(await algorithmsFor(40_000)).toEqual(['gradient-boosting']);
  });

  it('takes no network where quantiles are calibrated on its folds', async () => {
    const examples = generate(400, 3, ([a, b, c]) => Math.sin(3 * (a + b - c)));
    const plan = { params: {}, seed: 1, quantiles: [0.5] };
    const { members } = await trainModel({ examples, rows: allRows(400), threads: 1, plan });
    expect(members!.map(({ algorithm }) => algorithm)).not.toContain('neural-network');
  });

  it('finds the few features that matter among very many', async () => {
    const sparse = (x: number[], random: Random) => Number(x[17] > 0.5) * x[444] * 4 + random() / 10;
    const fit = await fitAll(generate(300, 450, sparse));
    const test = generate(500, 450, sparse, 2);
    expect(evaluate('regression', test.labels, scoresOf(test, fit)).r2).toBeGreaterThan(0.9);
  });

  it('is used only where no parameter is given', async () => {
    const examples = generate(100, 2, ([a], random) => a + random());
    const train = (params: Record<string, number>) =>
      trainModel({ examples, rows: allRows(100), threads: 1, plan: { params, seed: 1 } });
    expect((await train({})).members!.reduce((sum, { weight }) => sum + weight, 0)).toBeCloseTo(1, 12);
    const fixed = await train({ maxDepth: 2 });
    expect([fixed.members, fixed.predictor.trees.length, fixed.params.stepSize]).toEqual([
      undefined,
      100,
      0.1,
    ]);
  });
});

it('blends predictors into the weighted mean of their scores', async () => {
  const examples = generate(100, 2, ([a, b]) => a * b);
  const [trees, line] = await Promise.all([
    fitWith(gradientBoosting, examples, { maxIter: 5 }),
    fitWith(linearRegression, examples, {}),
  ]);
  const predictor = blendPredictors([
    { ...trees, weight: 3 },
    { ...line, weight: 1 },
  ]);
  const [first, second] = [scoresOf(examples, trees), scoresOf(examples, line)];
  scoresOf(examples, { predictor }).forEach((score, row) =>
    expect(score).toBeCloseTo(0.75 * first[row] + 0.25 * second[row], 12),
  );
});

it('chooses a threshold that no other beats', () => {
  const rows = fc.array(fc.tuple(fc.integer({ min: 0, max: 1 }), fc.integer({ min: 1, max: 9 })), {
    minLength: 2,
    maxLength: 30,
  });
  const property = fc.property(rows, fc.constantFrom('f1', 'accuracy'), (pairs, metric) => {
    const [labels, scores] = [
      pairs.map(([label]) => label),
      Float64Array.from(pairs, ([, tenths]) => tenths / 10),
    ];
    const at = (threshold: number) => evaluate('binary', labels, scores, { threshold })[metric] ?? 0;
    const best = Math.max(...[0, ...scores].map(at));
    expect(at(chooseThreshold(metric, labels, scores))).toBeCloseTo(best, 12);
  });
  fc.assert(property);
});

it('gives trees on coarse copies the same answers on the original features', async () => {
  const examples = generate(300, 3, ([a, b]) => Math.sin(6 * a) + Number(b < 0.2));
  examples.columns[1].forEach((x, row) => x < 0.2 && (examples.columns[1][row] = NaN));
  const copies = coarseCopies(examples, allRows(300), 1);
  const fit = await fitWith(gradientBoosting, copies.examples, { maxIter: 20 });
  expect(scoresOf(examples, { predictor: copies.restore(fit.predictor) })).toEqual(
    scoresOf(copies.examples, fit),
  );
  expect(rmseOf(copies.examples, fit)).toBeLessThan(0.1);
});

it('keeps the rows of a group in one fold', () => {
  const groups = new Uint32Array(200).map((_, row) => row % 40);
  const { fit, held } = holdFold({ ...generate(200, 1, ([a]) => a), groups }, allRows(200), 4, 0, 1);
  const heldGroups = new Set(held.map((row) => groups[row]));
  expect([heldGroups.size, fit.filter((row) => heldGroups.has(groups[row])).length]).toEqual([10, 0]);
});
