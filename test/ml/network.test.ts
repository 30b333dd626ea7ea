import fc from 'fast-check';
import { loadModel } from '../../src';
import { blendPredictors } from '../../src/ml/blend';
import { allRows, type Examples, type Task } from '../../src/ml/frame';
import { evaluate } from '../../src/ml/metrics';
import { fitNetwork } from '../../src/ml/network/fit-network';
import { createRandom, type Random } from '../../src/ml/random';
import { compileExplainer } from '../../src/ml/scoring/explain';
import { compileScorer } from '../../src/ml/scoring/scorer';
import { hasKernels } from '../../src/ml/trees/kernels/kernels';
import stored from '../fixtures/network-model-v3.json';
import { category, examplesOf, number, rowOf } from './trees/generated';

jest.mock('../../src/ml/trees/kernels/kernels', () => {
  const actual = jest.requireActual('../../src/ml/trees/kernels/kernels');
  return { ...actual, hasKernels: jest.fn(actual.hasKernels) };
});

const params = {
  layers: 2,
  units: 16,
  bins: 4,
  epochs: 40,
  batchSize: 32,
  stepSize: 0.04,
  weightDecay: 0.01,
};
const features = [number('a'), number('b'), category('c', 3), number('unused')];

/** `b` is missing in a tenth of the rows. */
function generate(
  task: Task,
  length: number,
  label: (x: number[], random: Random) => number,
  seed = 1,
): Examples {
  const random = createRandom(seed);
  const rows = Array.from({ length }, () => [
    random(),
    random() < 0.1 ? NaN : 1000 * random(),
    Math.floor(3 * random()),
    7,
  ]);
  const columns = features.map((_, f) => rows.map((row) => row[f]));
  return {
    ...examplesOf(
      task,
      features,
      columns,
      rows.map((row) => label(row, random)),
    ),
    classCount: task === 'multiclass' ? 3 : undefined,
  };
}

const surface = ([a, b, c]: number[]) => Math.sin(5 * a) * (Number.isNaN(b) ? -1 : b / 1000) + c / 2;
const classOf = (row: number[]) => Math.min(2, Math.max(0, Math.round(1.5 * surface(row))));
const fit = async (examples: Examples, own = {}, seed = 1) =>
  (
    await fitNetwork({
      examples,
      rows: allRows(examples.length),
      params: { ...params, ...own },
      seed,
      threads: 1,
    })
  ).predictor;

describe('a network', () => {
  it('learns a smooth surface of numbers, gaps and levels, in any units', async () => {
    const label = (row: number[]) => 1e6 + 1e4 * surface(row);
    const test = generate('regression', 500, label, 2);
    const scores = compileScorer(features, await fit(generate('regression', 1500, label))).score(test);
    expect(evaluate('regression', test.labels, scores).r2).toBeGreaterThan(0.99);
  });

  it('learns several classes', async () => {
    const test = generate('multiclass', 500, classOf, 2);
    const scores = compileScorer(features, await fit(generate('multiclass', 1500, classOf))).score(test);
    expect(evaluate('multiclass', test.labels, scores).accuracy).toBeGreaterThan(0.93);
  });

  it('grows surer of classes that validation rows confirm, and less sure of those that they dispute', async () => {
    const examples = generate('binary', 1000, ([a]) => Number(a > 0.5));
    const [rows, held] = [allRows(1000).subarray(0, 600), allRows(1000).subarray(600)];
    const request = { rows, params: { ...params, epochs: 3 }, seed: 1, threads: 1 };
    const confirmed = await fitNetwork({ ...request, examples, held });
    const labels = examples.labels.map((label, row) => (row >= 600 && row % 5 === 0 ? 1 - label : label));
    const disputed = await fitNetwork({ ...request, examples: { ...examples, labels }, held });
    expect([confirmed.temperature < 1, disputed.temperature > 1]).toEqual([true, true]);
    const { rounds, temperature, predictor } = disputed;
    expect((await fitNetwork({ ...request, examples, rounds, temperature })).predictor).toEqual(predictor);
  });

  it('fits the weighted share of a class', async () => {
    const examples = generate('binary', 2000, (_, random) => Number(random() < 0.5));
    examples.weights = examples.labels.map((label) => (label ? 1.6 : 0.4));
    const scores = compileScorer(features, await fit(examples, { epochs: 5 })).score(examples);
    expect(scores.reduce((sum, score) => sum + score) / scores.length).toBeCloseTo(0.8, 1);
  });

  it('fits a rate under a log link, whatever the exposure', async () => {
    const examples = generate('regression', 2000, ([a, , c]) => (1 + 9 * a) * (1 + c));
    Object.assign(examples, {
      loss: { name: 'poisson' },
      exposures: examples.columns[0].map((a) => 1 + 9 * a),
    });
    const scorer = compileScorer(features, await fit(examples, { epochs: 15 }));
    for (const c of [0, 1, 2])
      expect(scorer.scoreRow(Float64Array.of(0.9, 500, c, 7)) / (1 + c)).toBeCloseTo(1, 1);
  });

  it('is the same to the bit without the kernels', async () => {
    const examples = generate('multiclass', 101, classOf);
    expect(hasKernels()).toBe(true);
    const expected = await fit(examples, { epochs: 3 });
    const scores = compileScorer(features, expected).score(examples);
    const asked = jest.mocked(hasKernels).mockClear().mockReturnValueOnce(false).mockReturnValueOnce(false);
    expect(await fit(examples, { epochs: 3 })).toEqual(expected);
    expect(compileScorer(features, expected).score(examples)).toEqual(scores);
    expect(asked).toHaveBeenCalledTimes(2);
  });

  it('scores a row the same alone and in a frame, and its contributions add up to that', async () => {
    const examples = generate('multiclass', 200, classOf);
    const parts = [
      await fit(examples, { epochs: 5 }),
      await fit(examples, { epochs: 5 }, 2),
      await fit(examples, { bins: 1 }),
    ];
    const predictor = {
      ...blendPredictors(parts.map((own, i) => ({ predictor: own, weight: i + 1 }))),
      link: 'identity' as const,
    };
    const scorer = compileScorer(features, predictor);
    const explainers = [0, 1, 2].map((k) => compileExplainer(features, predictor, k));
    const value = fc.oneof(fc.double({ noDefaultInfinity: true }), fc.double({ min: 0, max: 1 }));
    const cells = fc.tuple(value, value, fc.constantFrom(0, 1, 2, NaN), value);
    const property = fc.property(fc.array(cells, { minLength: 1, maxLength: 40 }), (rows) => {
      const frame = {
        features,
        length: rows.length,
        columns: features.map((_, f) => Float64Array.from(rows, (row) => row[f])),
      };
      const [together, alone] = [scorer.score(frame), new Float64Array(3 * rows.length)];
      rows.forEach((_, i) => scorer.scoreRow(rowOf(frame, i), alone, 3 * i));
      expect(alone).toEqual(together);
      explainers.forEach((explainer, k) => {
        const contributions = explainer.explain(rowOf(frame, 0));
        expect(contributions.reduce((sum, x) => sum + x, explainer.baseValue)).toBeCloseTo(alone[k], 10);
        expect(contributions[3]).toBe(0);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it('gives each feature its own part where the target is a sum of parts', async () => {
    const predictor = await fit(generate('regression', 1500, ([a, , c]) => 4 * a + c));
    const [ofA, ofB, ofC] = compileExplainer(features, predictor).explain(Float64Array.of(0.9, 100, 0, 7));
    expect([ofA - 1.6, ofB, ofC + 1].map((error) => Math.abs(error) < 0.2)).toEqual([true, true, true]);
  });
});

describe('a stored network', () => {
  it('answers as the format says, and says that its contributions are approximate', () => {
    const rows = [
      { x: 10, colour: 'blue' },
      { x: 1e9, colour: 'blue' },
      { x: null, colour: 'red' },
    ];
    const { predictions } = loadModel(stored).predict(rows, { explain: true });
    // x = 10 gives z = 4 and the input 2.4. With blue the units' sums are 3.4 and -1.4, and their outputs 3.4 and -1.4 × 1.6 / 6.
    const blue = 1 + 2 * (3.4 - (3 * 1.4 * 1.6) / 6 + 0.5);
    // A missing x gives the sums 1.5 and 0, and the outputs 1.5 × 0.75 and 0.
    const expected = [blue, blue, 1 + 2 * (1.125 + 0.5)];
    expect(predictions).toMatchObject(
      expected.map((value) => ({ value: expect.closeTo(value, 5), approximate: true })),
    );
  });

  it.each([
    ['a feature that is not there', (network) => (network.inputs[0].feature = 2)],
    ['a level of a number', (network) => (network.inputs[1].feature = 0)],
    ['too few weights', (network) => network.layers[0].weights.pop()],
    ['a unit too many', (network) => network.layers.pop()],
  ])('is refused with %s', (_, damage) => {
    const copy = structuredClone(stored);
    damage(copy.predictor.networks[0]);
    expect(() => loadModel(copy)).toThrow(/a network does not fit/);
  });
});
