import { addScaled, dot, norm, rowsOf } from '../vectors';
import { systematicSample } from '../validation/partition';

/** Added to every variance, so that no direction is stretched more than tenfold. */
const RIDGE = 0.01;
/** Inputs are whitened this many at a time, since the work grows with the cube of their number. */
const MAX_BLOCK = 128;
const MAX_ROWS = 4000;
/** Enough for `MAX_BLOCK` inputs that are all the same. */
const ITERATIONS = 17;

type Matrix = Float64Array[];

/** A linear map of some inputs. The whitened input `i` is `map[i]` times those at `places`, less their `means`. */
export interface Whitening {
  places: number[];
  means: Float64Array;
  map: Matrix;
}

function matrixOf(size: number, valueAt: (row: number, column: number) => number): Matrix {
  const values = new Float64Array(size * size).map((_, at) => valueAt(Math.floor(at / size), at % size));
  return rowsOf(values, size);
}

const times = (left: Matrix, right: Matrix): Matrix =>
  left.map((row) => {
    const product = new Float64Array(right[0].length);
    for (let k = 0; k < row.length; k++) addScaled(product, row[k], right[k]);
    return product;
  });

/** By the coupled Newton–Schulz iteration (Higham, 1997), for a matrix whose eigenvalues lie between 0 and 1. */
function inverseRoot(matrix: Matrix): Matrix {
  let [root, inverse] = [matrix, matrixOf(matrix.length, (i, j) => Number(i === j))];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const step = times(inverse, root);
    step.forEach((row, i) => {
      for (let j = 0; j < row.length; j++) row[j] = (i === j ? 1.5 : 0) - row[j] / 2;
    });
    [root, inverse] = [times(root, step), times(step, inverse)];
  }
  return inverse;
}

function fitBlock(matrix: Float32Array, width: number, places: number[]): Whitening {
  const rows = systematicSample(matrix.length / width, MAX_ROWS);
  const columns = places.map((place) => new Float64Array(rows).map((row) => matrix[row * width + place]));
  const means = Float64Array.from(columns, (column) => column.reduce((sum, x) => sum + x) / rows.length);
  const centred = columns.map((column, i) => column.map((x) => x - means[i]));
  const lengths = centred.map(norm);
  const size = places.length;
  const correlation = (i: number, j: number): number =>
    i === j ? 1 : dot(centred[i], centred[j]) / (lengths[i] * lengths[j] || 1) / (1 + RIDGE);
  const root = inverseRoot(matrixOf(size, (i, j) => correlation(i, j) / size));
  const unitOf = (i: number, j: number): number => (lengths[i] && lengths[j] ? lengths[i] / lengths[j] : 1);
  return { places, means, map: matrixOf(size, (i, j) => (root[i][j] / Math.sqrt(size)) * unitOf(i, j)) };
}

/**
 * Gradient descent is slow to learn the small differences between inputs that rise and fall together. ZCA whitening
 * stretches those, and leaves an input that is like no other as it is. `matrix` is laid out [row][`width`].
 */
export const fitWhitening = (matrix: Float32Array, width: number, places: number[]): Whitening[] =>
  Array.from({ length: Math.ceil(places.length / MAX_BLOCK) }, (_, block) =>
    fitBlock(matrix, width, places.slice(block * MAX_BLOCK, (block + 1) * MAX_BLOCK)),
  );

export function whiten(matrix: Float32Array, width: number, blocks: Whitening[]): void {
  for (const { places, means, map } of blocks) {
    const centred = new Float64Array(places.length);
    for (let at = 0; at < matrix.length; at += width) {
      for (let i = 0; i < places.length; i++) centred[i] = matrix[at + places[i]] - means[i];
      for (let i = 0; i < places.length; i++) matrix[at + places[i]] = dot(map[i], centred);
    }
  }
}

/** Turns a layer for whitened inputs into one for the plain inputs. It is laid out [input][`units`], then the biases. */
export function absorbWhitening(layer: Float32Array, units: number, blocks: Whitening[]): void {
  const biases = layer.subarray(-units);
  for (const { places, means, map } of blocks) {
    const weights = places.map(
      (place) => new Float64Array(layer.subarray(place * units, (place + 1) * units)),
    );
    const transposed = matrixOf(places.length, (i, j) => map[j][i]);
    times(transposed, weights).forEach((own, i) => {
      layer.set(own, places[i] * units);
      own.forEach((weight, unit) => (biases[unit] -= weight * means[i]));
    });
  }
}
