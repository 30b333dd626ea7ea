/** Four running sums, so that the additions do not wait for each other. */
export function dot(a: Float64Array, b: Float64Array, length = a.length): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    first += a[i] * b[i];
    second += a[i + 1] * b[i + 1];
    third += a[i + 2] * b[i + 2];
    fourth += a[i + 3] * b[i + 3];
  }
  for (; i < length; i++) first += a[i] * b[i];
  return first + second + third + fourth;
}

/** target += factor × source */
export function addScaled(
  target: Float64Array,
  factor: number,
  source: Float64Array,
  length = target.length,
): void {
  for (let i = 0; i < length; i++) target[i] += factor * source[i];
}

export function subtract(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, i) => value - b[i]);
}

export function norm(vector: Float64Array): number {
  return Math.sqrt(dot(vector, vector));
}

/** The rows of a matrix with `size` columns, as views. */
export function rowsOf(matrix: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: matrix.length / size }, (_, row) =>
    matrix.subarray(row * size, (row + 1) * size),
  );
}

/** What a move does to a quadratic function that has this slope and Hessian where the move starts. */
export function expand(
  slope: Float64Array,
  hessian: Float64Array[],
  move: Float64Array,
): { change: number; gradient: Float64Array } {
  const gradient = slope.map((start, j) => start + dot(hessian[j], move));
  return { change: (dot(slope, move) + dot(gradient, move)) / 2, gradient };
}

/**
 * Added to the diagonal, so that collinear features leave the matrix positive definite. It bends the steps
 * and not the objective: of the equally good solutions, they lead to the shortest.
 */
const DAMPING = 1e-9;

/** Factorises `matrix` by Cholesky's method, and gives a function that solves `matrix × x = right`. */
export function choleskySolver(matrix: Float64Array[]): (right: Float64Array) => Float64Array {
  const size = matrix.length;
  const lower = rowsOf(new Float64Array(size * size), size);
  lower.forEach((row, j) => {
    for (let k = 0; k < j; k++) row[k] = (matrix[j][k] - dot(row, lower[k], k)) / lower[k][k];
    const damping = DAMPING * Math.max(1, matrix[j][j]);
    row[j] = Math.sqrt(Math.max(0, matrix[j][j] - dot(row, row, j)) + damping);
  });
  return (right) => {
    const x = right.slice();
    lower.forEach((row, j) => (x[j] = (x[j] - dot(row, x, j)) / row[j]));
    for (let j = size - 1; j >= 0; j--) {
      x[j] /= lower[j][j];
      addScaled(x, -x[j], lower[j], j);
    }
    return x;
  };
}
