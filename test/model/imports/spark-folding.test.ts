import fc from 'fast-check';
import { bindFeatures } from '../../../src/model/imports/spark/bind-features';
import { matrix, vector } from '../../../src/model/imports/spark/linear-algebra';
import { cutAt, inputSlot, type LineSlot, scaled, type Slot } from '../../../src/model/imports/spark/slots';
import { everyValue, flatten, splitSteps } from '../../../src/model/imports/spark/tree-builder';
import { leafOf } from '../../../src/ml/scoring/ensemble';
import { parseCategory } from '../../../src/data/values/categories';

const moderate = fc.double({ min: -1e6, max: 1e6, noNaN: true });

function nextUp(x: number): number {
  const bits = new BigInt64Array(Float64Array.of(x === 0 ? 0 : x).buffer);
  bits[0] += x < 0 ? -1n : 1n;
  return new Float64Array(bits.buffer)[0];
}

describe("folding Spark's stages", () => {
  it('moves a threshold through a scaler without changing the side of any float', () => {
    const deviations = fc.double({ min: 1e-6, max: 1e6, noNaN: true });
    fc.assert(
      fc.property(moderate, deviations, moderate, (mean, deviation, threshold) => {
        const [cut] = cutAt(scaled(inputSlot('x'), mean, 1 / deviation, mean) as LineSlot, threshold);
        expect((cut - mean) * (1 / deviation)).toBeLessThanOrEqual(threshold);
        expect((nextUp(cut) - mean) * (1 / deviation)).toBeGreaterThan(threshold);
      }),
    );
  });

  it('builds a tree that gives any step function, and its missing value', () => {
    const cuts = fc.uniqueArray(fc.integer({ min: -9, max: 9 })).map((list) => list.sort((a, b) => a - b));
    fc.assert(
      fc.property(
        cuts,
        fc.array(fc.nat(2), { minLength: 20, maxLength: 20 }),
        fc.nat(3),
        (cuts, outcomes, missing) => {
          const outcomeAt = (x: number) =>
            Number.isNaN(x) ? missing : outcomes[cuts.filter((cut) => cut < x).length];
          const tree = flatten(
            splitSteps({ feature: 0, cuts, outcomeAt }, everyValue, (value) => ({ value, weight: 1 })),
          );
          for (const x of [NaN, -1e100, 1e100, ...cuts, ...cuts.map(nextUp)]) {
            expect(tree.value[leafOf(tree, Float64Array.of(x))]).toBe(outcomeAt(x));
          }
        },
      ),
    );
  });

  it('warns of labels that tipjar cannot tell apart, or from a missing value', () => {
    const at = (label: number) => (Number.isNaN(label) ? 4 : label);
    const slot: Slot = { kind: 'levels', column: 'code', labels: ['2.0', 'NA', '02', '__proto__'], at };
    const { features, slots, warnings } = bindFeatures([slot], {
      columnName: String,
      category: (_, label) => parseCategory(label),
    });
    expect(features).toEqual([{ name: 'code', kind: 'category', levels: ['2', '__proto__'] }]);
    expect([0, 1, NaN].map(slots[0].at)).toEqual([0, 3, 1]);
    expect(warnings).toEqual([
      expect.stringContaining('"NA" as missing'),
      expect.stringContaining('"02" as "2.0"'),
    ]);
  });

  it('reads sparse vectors, and matrices in all four of their layouts', () => {
    expect(vector.parse({ type: 0, size: 3, indices: [2], values: [7] })).toEqual([0, 0, 7]);
    expect(vector.safeParse({ type: 0, size: 3, indices: [3], values: [7] }).success).toBe(false);
    const dense = { type: 1, colPtrs: null, rowIndices: null };
    for (const layout of [
      { ...dense, isTransposed: true, values: [1, 0, 2, 0, 0, 3] },
      { ...dense, isTransposed: false, values: [1, 0, 0, 0, 2, 3] },
      { type: 0, isTransposed: true, colPtrs: [0, 2, 3], rowIndices: [0, 2, 2], values: [1, 2, 3] },
      { type: 0, isTransposed: false, colPtrs: [0, 1, 1, 3], rowIndices: [0, 0, 1], values: [1, 2, 3] },
    ]) {
      expect(matrix.parse({ numRows: 2, numCols: 3, ...layout })).toEqual([
        [1, 0, 2],
        [0, 0, 3],
      ]);
    }
  });
});
