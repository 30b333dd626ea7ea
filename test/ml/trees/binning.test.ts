import fc from 'fast-check';
import { binOf, chooseBins, MISSING_BIN } from '../../../src/ml/trees/histograms/binning';
import { allRows } from '../../../src/ml/frame';

function binsOf(values: number[], maxBins: number) {
  const columns = [Float64Array.from(values)];
  const frame = { features: [{ name: 'x', kind: 'number' as const }], columns, length: values.length };
  return chooseBins(frame, allRows(values.length), maxBins)[0];
}

describe('binning', () => {
  it('gives each value its own bin while there is room, with edges midway', () => {
    expect([...binsOf([4, 1, NaN, 1, 1, 1, 2], 3).edges!]).toEqual([1.5, 3]);
  });

  it('puts a value on the side of each edge that its threshold says, and leaves no bin empty', () => {
    const value = fc.oneof(fc.double({ noDefaultInfinity: true }), fc.integer({ min: 0, max: 3 }));
    const property = fc.property(
      fc.array(value, { minLength: 1, maxLength: 200, size: 'max' }),
      fc.integer({ min: 2, max: 40 }),
      (values, maxBins) => {
        const bins = binsOf(values, maxBins);
        const expected = values.map((x) =>
          Number.isNaN(x) ? MISSING_BIN : 1 + bins.edges!.filter((edge) => x > edge).length,
        );
        expect(values.map((x) => binOf(bins, x))).toEqual(expected);
        expect(bins.count - 1).toBeLessThanOrEqual(maxBins);
        if (bins.count > 2) expect(new Set([MISSING_BIN, ...expected]).size).toBe(bins.count);
      },
    );
    fc.assert(property);
  });

  it('bins small whole numbers, which it counts, as it bins the same numbers plus 1000, which it sorts', () => {
    const value = fc.oneof(fc.nat(3), fc.nat(255), fc.constantFrom(NaN, -0));
    const lastValue = fc.constantFrom(0, 255, 256, -1, 0.5, 2 ** 32);
    const property = fc.property(
      fc.array(value, { maxLength: 200, size: 'max' }),
      lastValue,
      fc.integer({ min: 2, max: 40 }),
      (values, last, maxBins) => {
        const shifted = binsOf(
          [...values, last].map((x) => x + 1000),
          maxBins,
        );
        expect(binsOf([...values, last], maxBins)).toEqual({
          ...shifted,
          edges: shifted.edges!.map((edge) => edge - 1000),
        });
      },
    );
    fc.assert(property);
  });

  it('spends one bin on a frequent value, and shares the rest evenly', () => {
    const values = [...Array<number>(9000).fill(0), ...Array.from({ length: 1000 }, (_, i) => i + 1)];
    expect([...binsOf(values, 5).edges!]).toEqual([0.5, 250.5, 500.5, 750.5]);
  });

  it('gives a value its own bin, however few rows have it', () => {
    const values = Array.from({ length: 1_000_000 }, (_, i) =>
      i % 40_000 === 7 ? 1 : i === 123_456 ? NaN : i === 5 ? -3 : 0,
    );
    expect(binsOf(values, 255)).toEqual({ count: 4, edges: Float64Array.of(-1.5, 0.5), mayMiss: true });
  });

  it('covers the whole of a long sorted column from its sample', () => {
    const edges = binsOf(
      Array.from({ length: 200_000 }, (_, i) => i),
      4,
    ).edges!;
    expect([...edges].map((edge) => Math.round(edge / 100))).toEqual([500, 1000, 1500]);
  });
});
