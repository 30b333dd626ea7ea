import { minimizeByLbfgs } from './lbfgs';
import type { Objective } from './objective';
import { descend, l1Penalty, searchLine, type Point, type Solution, type Stopping } from './problem';
import { addScaled, dot, expand, norm, rowsOf, subtract } from './vectors';

/**
 * Added to the diagonal, so that collinear features leave the matrix positive definite. It bends the steps
 * and not the objective: of the equally good solutions, they lead to the shortest.
 */
const DAMPING = 1e-9;
const MAX_INNER_ITERATIONS = 500;

/** Solves `matrix × x = right` by Cholesky's factorisation. */
function solve(matrix: Float64Array[], right: Float64Array): Float64Array {
  const size = right.length;
  const lower = rowsOf(new Float64Array(size * size), size);
  const x = right.slice();
  lower.forEach((row, j) => {
    for (let k = 0; k < j; k++) row[k] = (matrix[j][k] - dot(row, lower[k], k)) / lower[k][k];
    const damping = DAMPING * Math.max(1, matrix[j][j]);
    row[j] = Math.sqrt(Math.max(0, matrix[j][j] - dot(row, row, j)) + damping);
    x[j] = (x[j] - dot(row, x, j)) / row[j];
  });
  for (let j = size - 1; j >= 0; j--) {
    x[j] /= lower[j][j];
    addScaled(x, -x[j], lower[j], j);
  }
  return x;
}

/** Where the objective's quadratic model is least. With L1 that takes OWL-QN, but no pass over the rows. */
async function modelMinimum(
  { l1, l2 }: Objective,
  at: Point,
  hessian: Float64Array[],
): Promise<Float64Array> {
  if (l1.every((penalty) => penalty === 0)) return subtract(at.weights, solve(hessian, at.gradient));
  const evaluate = (weights: Float64Array) => {
    const { change, gradient } = expand(at.gradient, hessian, subtract(weights, at.weights));
    return { value: change, gradient };
  };
  const stopping = { maxIter: MAX_INNER_ITERATIONS, tol: 1e-8 * norm(at.steepest) };
  return (await minimizeByLbfgs({ l1, l2, evaluate }, at.weights, stopping)).weights;
}

/** Newton's method: each iteration solves the normal equations. Least squares needs one. */
export function minimizeByNewton(objective: Objective, stopping: Stopping): Promise<Solution> {
  return descend(objective, objective.start(), stopping, async (from) => {
    const target = await modelMinimum(objective, from, objective.hessian(from.weights));
    const move = subtract(target, from.weights);
    const penaltyChange = l1Penalty(objective.l1, target) - l1Penalty(objective.l1, from.weights);
    return searchLine(objective, from, dot(from.gradient, move) + penaltyChange, (step) =>
      from.weights.map((weight, i) => weight + step * move[i]),
    );
  });
}
