import fc from 'fast-check';
import { absorbWhitening, fitWhitening, whiten } from '../../src/ml/network/whitening';
import { createRandom } from '../../src/ml/random';

/** Rows whose inputs all follow one hidden number, each with `noise` of its own. */
function generate(rows: number, width: number, noise: number, seed = 1): Float32Array {
  const random = createRandom(seed);
  const hidden = Array.from({ length: rows }, random);
  return new Float32Array(rows * width).map((_, at) => hidden[Math.floor(at / width)] + noise * random());
}

function correlation(matrix: Float32Array, width: number, a: number, b: number): number {
  const [x, y] = [a, b].map((place) => {
    const column = Array.from(matrix.filter((_, at) => at % width === place));
    const mean = column.reduce((sum, value) => sum + value) / column.length;
    return column.map((value) => value - mean);
  });
  return x.reduce((sum, value, i) => sum + value * y[i], 0) / Math.hypot(...x) / Math.hypot(...y);
}

describe('whitening', () => {
  it('takes the correlation out of the chosen inputs, and leaves the others', () => {
    const plain = generate(2000, 4, 0.5);
    const matrix = plain.slice();
    whiten(matrix, 4, fitWhitening(matrix, 4, [0, 1, 3]));
    expect(correlation(plain, 4, 0, 3)).toBeGreaterThan(0.75);
    expect(Math.abs(correlation(matrix, 4, 0, 1))).toBeLessThan(0.03);
    expect(Math.abs(correlation(matrix, 4, 1, 3))).toBeLessThan(0.03);
    expect(matrix.filter((_, at) => at % 4 === 2)).toEqual(plain.filter((_, at) => at % 4 === 2));
  });

  it('is absorbed by a layer, even with constant inputs, equal ones, or more inputs than rows', () => {
    const shapes = fc.record({
      rows: fc.integer({ min: 1, max: 30 }),
      width: fc.oneof(fc.integer({ min: 1, max: 12 }), fc.constant(131)),
      noise: fc.constantFrom(0, 0.01, 3),
      seed: fc.nat(),
    });
    const property = fc.property(shapes, ({ rows, width, noise, seed }) => {
      const plain = generate(rows, width, noise, seed).map((value, at) => (at % width === 1 ? 2 : value));
      const blocks = fitWhitening(plain, width, [...Array(width).keys()]);
      const [whitened, layer] = [plain.slice(), new Float32Array(2 * (width + 1)).map(createRandom(seed))];
      const absorbed = layer.slice();
      whiten(whitened, width, blocks);
      absorbWhitening(absorbed, 2, blocks);
      const secondUnit = (matrix: Float32Array, weights: Float32Array) =>
        matrix.slice(-width).reduce((sum, value, i) => sum + value * weights[2 * i + 1], weights.at(-1)!);
      expect(secondUnit(plain, absorbed)).toBeCloseTo(secondUnit(whitened, layer), 3);
    });
    fc.assert(property, { seed: 1, numRuns: 12 });
  });
});
