import fc from 'fast-check';
import { allRows, signOf, type Examples } from '../../src/ml/frame';
import { compileScorer } from '../../src/ml/scoring/scorer';
import { quantileOf } from '../../src/ml/statistics';
import type { LossSpec } from '../../src/ml/task';
import { trainModel, type Plan } from '../../src/ml/training/train';
import { generateExamples, rowOf, underLoss, withDirections, type ColumnShape } from './trees/generated';

const shapes: ColumnShape[] = [
  { kind: 'number', distinct: 40, missing: 0.1 },
  { kind: 'number', distinct: 40, missing: 0 },
  { kind: 'category', distinct: 7, missing: 0 },
  { kind: 'number', distinct: 300, missing: 0 },
];

function constrained(task: 'regression' | 'binary', length: number, seed: number, loss?: LossSpec): Examples {
  const plain = generateExamples(task, shapes, length, seed);
  return { ...(loss ? underLoss(plain, loss) : plain), features: withDirections(plain.features) };
}

const train = (examples: Examples, plan: Partial<Plan>, threads = 1) =>
  trainModel({
    examples,
    rows: allRows(examples.length),
    plan: { params: {}, seed: 1, loss: examples.loss, isConstrained: true, ...plan },
    threads,
  });

describe('a monotone feature, whose true effect falls and then rises,', () => {
  it.each<[string, 'regression' | 'binary', Partial<Plan>, LossSpec?]>([
    ['the default model', 'regression', {}, undefined],
    ['the default classifier', 'binary', {}, undefined],
    ['the default Poisson model', 'regression', {}, { name: 'poisson' }],
    ['the default model of the absolute error', 'regression', {}, { name: 'absolute' }],
    [
      'deep gamma boosting',
      'regression',
      { params: { maxDepth: 9, maxIter: 15, minInstancesPerNode: 1 } },
      { name: 'gamma' },
    ],
    ['a forest', 'binary', { algorithm: 'random-forest', params: { numTrees: 5 } }, undefined],
    [
      'a search among pruned forests',
      'regression',
      { algorithm: 'random-forest', search: { grid: { maxDepth: [2, 7], numTrees: [3] } } },
      undefined,
    ],
  ])('keeps its order in %s', (_name, task, plan, loss) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const examples = constrained(task, 400, seed, loss);
        const { scoreRow } = compileScorer(examples.features, (await train(examples, plan)).predictor);
        for (const feature of [0, 1]) {
          const sign = signOf(examples.features[feature]);
          const curves = Array.from({ length: 30 }, (_, row) =>
            Array.from(
              { length: 90 },
              (_, step) => sign * scoreRow(rowOf(examples, row).fill(step / 2 - 2, feature, feature + 1)),
            ),
          );
          expect(curves).toEqual(curves.map((curve) => curve.toSorted((a, b) => a - b)));
          if (sign < 0) expect(curves.some((curve) => curve[0] < curve[89])).toBe(true);
        }
      }),
      { numRuns: 3 },
    ),
  );
});

it.each<LossSpec>([{ name: 'poisson' }, { name: 'tweedie', power: 1.5 }, { name: 'absolute' }])(
  'gives the same default $name model, with its quantiles, on any number of threads',
  async (loss) => {
    const examples = constrained('regression', 6000, 3, loss);
    const fits = [];
    for (const threads of [1, 2, 3])
      fits.push(JSON.stringify(await train(examples, { quantiles: [0.3, 0.8] }, threads)));
    expect(new Set(fits).size).toBe(1);
  },
);

it('selects the quantile that sorting the repeated values gives', () => {
  const entry = fc.tuple(fc.integer({ min: -5, max: 5 }), fc.integer({ min: 1, max: 3 }));
  fc.assert(
    fc.property(
      fc.array(entry, { minLength: 1, maxLength: 40 }),
      fc.constantFrom(0.125, 0.5, 0.75),
      (entries, level) => {
        const repeated = entries.flatMap(([value, times]) => Array(times).fill(value));
        const sorted = repeated.toSorted((a, b) => a - b);
        const place = level * sorted.length;
        const expected = (sorted[Math.ceil(place) - 1] + sorted[Math.floor(place)]) / 2;
        const [values, weights] = [0, 1].map((part) => Float64Array.from(entries, (each) => each[part]));
        expect(quantileOf(values, level, weights)).toBeCloseTo(expected, 12);
        expect(quantileOf(Float64Array.from(repeated), level)).toBeCloseTo(expected, 12);
      },
    ),
  );
});
