import fc from 'fast-check';
import type { Frame } from '../../../src/ml/frame';
import { LEAF, type Tree } from '../../../src/ml/predictor';
import { createRandom } from '../../../src/ml/random';
import { compileEnsemble, leafOf } from '../../../src/ml/scoring/ensemble';
import { compileBlockProgram } from '../../../src/ml/scoring/block-program';
import { compileNodeProgram, runNodeProgram } from '../../../src/ml/scoring/node-program';
import { type ColumnShape, columnShapes, generateExamples, generateTree, number, rowOf } from './generated';

function expectPlainSums(frame: Frame, trees: Tree[], ensemble = compileEnsemble(frame.features, trees)) {
  const rows = Array.from({ length: frame.length }, (_, row) => rowOf(frame, row));
  const expected = rows.map((row, i) =>
    trees.reduce((sum, tree) => sum + tree.value[leafOf(tree, row)], i / 7),
  );
  const sums = Float64Array.from(rows, (_, i) => i / 7);
  ensemble.addFrame(frame, sums);
  expect([...sums]).toEqual(expected);
  expect(rows.map((row, i) => ensemble.addRow(row, i / 7))).toEqual(expected);
}

function generateTrees(shapes: ColumnShape[], count: number, depth: number, splits: number, seed = 1) {
  const random = createRandom(seed);
  return Array.from({ length: count }, () => generateTree(shapes, depth, splits, random));
}

describe('a compiled ensemble', () => {
  it('scores rows alone and in bulk as a plain walk does, to the bit, for trees of any shape', () => {
    const sizes = fc.record({
      count: fc.integer({ min: 0, max: 9 }),
      depth: fc.constantFrom(0, 1, 2, 3, 4, 6, 7, 30),
      splits: fc.constantFrom(5, 30, 150),
      rows: fc.constantFrom(0, 1, 33, 100, 513),
    });
    const paths = { blocks: 0, walker: 0 };
    const property = fc.property(
      columnShapes(4),
      sizes,
      fc.nat(),
      (shapes, { count, depth, splits, rows }, seed) => {
        const frame = generateExamples('regression', shapes, rows, seed);
        const trees = generateTrees(shapes, count, depth, splits, seed);
        expectPlainSums(frame, trees);
        if (rows > 32 && count > 0) paths[compileBlockProgram(frame.features, trees) ? 'blocks' : 'walker']++;
      },
    );
    fc.assert(property, { numRuns: 120 });
    expect(Math.min(paths.blocks, paths.walker)).toBeGreaterThan(0);
  });

  it('tells apart more thresholds than a byte can, and the floats next to each', () => {
    const trees = generateTrees([{ kind: 'number', distinct: 900, missing: 0 }], 40, 6, 63);
    const near = Array.from({ length: 900 }, (_, x) => [x * (1 - 2 ** -53), x, x * (1 + 2 ** -52)]).flat();
    const column = Float64Array.of(...near, NaN, -0, Number.MAX_VALUE, -Number.MAX_VALUE);
    const frame = { features: [number('x')], columns: [column], length: column.length };
    expect(compileBlockProgram(frame.features, trees)!.laneCount).toBeGreaterThan(4);
    expectPlainSums(frame, trees);
  });

  it('scores trees that are too large for cells in the kernels too, to the bit', () => {
    let deep = 0;
    const property = fc.property(
      columnShapes(4),
      fc.constantFrom(511, 515, 1030),
      fc.nat(),
      (shapes, rows, seed) => {
        const frame = generateExamples('regression', shapes, rows, seed);
        const trees = [0, 3, 12, 30].flatMap((depth) => generateTrees(shapes, 2, depth, 400, seed + depth));
        const sums = new Float64Array(rows);
        runNodeProgram(compileNodeProgram(frame.features, trees)!, frame, sums);
        const plain = (row: Float64Array) =>
          trees.reduce((sum, tree) => sum + tree.value[leafOf(tree, row)], 0);
        expect([...sums]).toEqual(Array.from(sums, (_, row) => plain(rowOf(frame, row))));
        if (!compileBlockProgram(frame.features, trees)) deep++;
      },
    );
    fc.assert(property, { numRuns: 25 });
    expect(deep).toBeGreaterThan(0);
  });

  it('keeps apart models that are too large to share a memory', () => {
    const shapes: ColumnShape[] = [{ kind: 'number', distinct: 900, missing: 0.1 }];
    const frame = generateExamples('regression', shapes, 500, 1);
    const models = [1, 2].map((seed) => Array<Tree>(500).fill(generateTrees(shapes, 1, 30, 400, seed)[0]));
    expect(compileNodeProgram(frame.features, models[0])!.image.length).toBeGreaterThan(2 ** 23);
    const ensembles = models.map((trees) => compileEnsemble(frame.features, trees));
    for (const i of [0, 1, 0]) expectPlainSums(frame, models[i], ensembles[i]);
  });

  it('walks each row where the sets of levels are too many for tables', () => {
    const shapes: ColumnShape[] = [{ kind: 'category', distinct: 60_000, missing: 0.1 }];
    const frame = generateExamples('regression', shapes, 400, 1);
    const [shape] = generateTrees([{ kind: 'number', distinct: 9, missing: 0 }], 1, 30, 400);
    const levels = shape.feature.map((feature, node) =>
      feature === LEAF ? null : [frame.columns[0][node % 400] || 0, 60_000 - node - 1],
    );
    const trees = [{ ...shape, levels }];
    expect(compileNodeProgram(frame.features, trees)).toBeNull();
    expectPlainSums(frame, trees);
  });

  it('reads narrow columns, and keeps models apart that take turns', () => {
    const shapes: ColumnShape[] = [
      { kind: 'number', distinct: 200, missing: 0 },
      { kind: 'category', distinct: 4, missing: 0 },
    ];
    const wide = generateExamples('regression', shapes, 70, 1);
    const frame = {
      ...wide,
      columns: [Float32Array.from(wide.columns[0]), Uint8Array.from(wide.columns[1])],
    };
    const models = [3, 200].map((count) => generateTrees(shapes, count, 5, 31, count));
    const ensembles = models.map((trees) => compileEnsemble(frame.features, trees));
    for (const i of [0, 1, 0, 1]) expectPlainSums(frame, models[i], ensembles[i]);
  });
});
