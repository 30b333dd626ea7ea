import fc from 'fast-check';
import { compileExplainer } from '../../src/ml/scoring/explain';
import { LEAF, type Predictor, type Tree } from '../../src/ml/predictor';
import { createRandom } from '../../src/ml/random';
import { compileScorer } from '../../src/ml/scoring/scorer';
import { goesLeft } from '../../src/ml/scoring/ensemble';
import { category, columnShapes, generateExamples, generateTree, number, rowOf } from './trees/generated';

/** The tree's mean value when only the features in the bit set `known` are known. */
function valueGiven(tree: Tree, row: Float64Array, known: number, node = 0): number {
  const feature = tree.feature[node];
  if (feature === LEAF) return tree.value[node];
  const [left, right] = [tree.left[node], tree.right[node]];
  let share = tree.weight[node] > 0 ? tree.weight[left] / tree.weight[node] : 0.5;
  if ((known >> feature) & 1) share = Number(goesLeft(tree, node, row[feature]));
  return share * valueGiven(tree, row, known, left) + (1 - share) * valueGiven(tree, row, known, right);
}

const factorial = (n: number): number => (n <= 1 ? 1 : n * factorial(n - 1));

function shapleyByDefinition(worth: (known: number) => number, players: number, player: number): number {
  let sum = 0;
  for (let known = 0; known < 2 ** players; known++) {
    if ((known >> player) & 1) continue;
    const size = known.toString(2).replaceAll('0', '').length;
    sum += factorial(size) * factorial(players - size - 1) * (worth(known | (1 << player)) - worth(known));
  }
  return sum / factorial(players);
}

describe('explanations', () => {
  it('are the Shapley values of the trees, by their definition', () => {
    const property = fc.property(
      columnShapes(5),
      fc.nat(),
      fc.integer({ min: 0, max: 12 }),
      (shapes, seed, depth) => {
        const frame = generateExamples('regression', shapes, 1, seed);
        const random = createRandom(seed);
        const trees = [1, 2].map(() => generateTree(shapes, depth, 20, random));
        const row = rowOf(frame, 0);
        const worth = (known: number) => trees.reduce((sum, tree) => sum + valueGiven(tree, row, known), 3);
        const explainer = compileExplainer(frame.features, { link: 'logit', intercept: 3, terms: [], trees });
        expect(explainer.baseValue).toBeCloseTo(worth(0), 12);
        explainer
          .explain(row)
          .forEach((actual, i) =>
            expect(actual).toBeCloseTo(shapleyByDefinition(worth, shapes.length, i), 12),
          );
      },
    );
    fc.assert(property, { numRuns: 60 });
  });

  it('add up to the prediction for deep trees over many features', () => {
    const shapes = Array.from({ length: 40 }, () => ({
      kind: 'number' as const,
      distinct: 10,
      missing: 0.1,
    }));
    const frame = generateExamples('regression', shapes, 10, 1);
    const random = createRandom(1);
    const trees = Array.from({ length: 10 }, () => generateTree(shapes, 30, 200, random));
    const predictor: Predictor = { link: 'identity', intercept: 0, terms: [], trees };
    const explainer = compileExplainer(frame.features, predictor);
    compileScorer(frame.features, predictor)
      .score(frame)
      .forEach((score, row) => {
        expect(
          explainer.explain(rowOf(frame, row)).reduce((sum, part) => sum + part, explainer.baseValue),
        ).toBeCloseTo(score, 9);
      });
  });

  it('measure a linear term from its mean', () => {
    const explainer = compileExplainer([number('x'), category('c', 2)], {
      link: 'identity',
      intercept: 1,
      terms: [
        { kind: 'number', feature: 0, coefficient: 2, fill: 3, mean: 6 },
        { kind: 'category', feature: 1, coefficients: [10, 20], missing: 0, mean: 12 },
      ],
      trees: [],
    });
    expect(explainer.baseValue).toBe(19);
    expect([...explainer.explain(Float64Array.of(5, 1))]).toEqual([4, 8]);
    expect([...explainer.explain(Float64Array.of(NaN, NaN))]).toEqual([0, -12]);
  });
});
