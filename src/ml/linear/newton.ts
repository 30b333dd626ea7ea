import { minimizeByLbfgs } from './lbfgs';
import type { Objective } from './objective';
import {
  descend,
  l1Penalty,
  searchLine,
  type Point,
  type Problem,
  type Solution,
  type Stopping,
} from './problem';
import { choleskySolver, dot, expand, norm, subtract } from '../vectors';

const MAX_INNER_ITERATIONS = 500;

/** Where the objective's quadratic model is least. With L1 that takes OWL-QN, but no pass over the rows. */
async function modelMinimum(
  { l1, l2 }: Objective,
  at: Point,
  hessian: Float64Array[],
): Promise<Float64Array> {
  if (l1.every((penalty) => penalty === 0)) return subtract(at.weights, choleskySolver(hessian)(at.gradient));
  const evaluate = (weights: Float64Array) => {
    const { change, gradient } = expand(at.gradient, hessian, subtract(weights, at.weights));
    return { value: change, gradient };
  };
  const stopping = { maxIter: MAX_INNER_ITERATIONS, tol: 1e-8 * norm(at.steepest) };
  return (await minimizeByLbfgs({ l1, l2, evaluate }, at.weights, stopping)).weights;
}

/**
 * Newton's method: each iteration solves the normal equations. Least squares needs one. `problem` may be a quicker way
 * to evaluate the objective.
 */
export function minimizeByNewton(
  objective: Objective,
  stopping: Stopping,
  problem: Problem = objective,
): Promise<Solution> {
  return descend(problem, objective.start(), stopping, async (from) => {
    const target = await modelMinimum(objective, from, objective.hessian(from.weights));
    const move = subtract(target, from.weights);
    const penaltyChange = l1Penalty(objective.l1, target) - l1Penalty(objective.l1, from.weights);
    return searchLine(problem, from, dot(from.gradient, move) + penaltyChange, (step) =>
      from.weights.map((weight, i) => weight + step * move[i]),
    );
  });
}
