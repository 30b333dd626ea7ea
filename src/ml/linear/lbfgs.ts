import { descend, searchLine, type Point, type Problem, type Solution, type Stopping } from './problem';
import { addScaled, dot, norm, subtract } from '../vectors';

const MEMORY = 10;

interface Correction {
  step: Float64Array;
  gradientChange: Float64Array;
  curvature: number;
}

/** The two-loop recursion. `scales` is a first guess at the inverse Hessian's diagonal. */
function quasiNewtonDirection(steepest: Float64Array, memory: Correction[], scales: Float64Array) {
  const direction = steepest.map((slope) => -slope);
  const shares = new Float64Array(memory.length);
  for (let i = memory.length - 1; i >= 0; i--) {
    shares[i] = dot(memory[i].step, direction) / memory[i].curvature;
    addScaled(direction, -shares[i], memory[i].gradientChange);
  }
  const last = memory.at(-1);
  const length = last
    ? last.curvature / last.gradientChange.reduce((sum, change, i) => sum + change * change * scales[i], 0)
    : 1 / Math.max(1, norm(steepest));
  for (let i = 0; i < direction.length; i++) direction[i] *= length * scales[i];
  memory.forEach(({ step, gradientChange, curvature }, i) => {
    addScaled(direction, shares[i] - dot(gradientChange, direction) / curvature, step);
  });
  return direction;
}

/** OWL-QN's step: a penalised weight leaves zero only downhill, and stops at zero before changing sign. */
function stepWithinOrthant(problem: Problem, from: Point, direction: Float64Array): Point | undefined {
  const { weights, steepest } = from;
  const { l1 } = problem;
  const orthant = weights.map((weight, i) => Math.sign(weight || -steepest[i]));
  const allowed = direction.map((move, i) =>
    l1[i] > 0 && weights[i] === 0 && move * orthant[i] <= 0 ? 0 : move,
  );
  return searchLine(problem, from, dot(allowed, steepest), (step) =>
    weights.map((weight, i) => {
      const moved = weight + step * allowed[i];
      return l1[i] > 0 && moved * orthant[i] <= 0 ? 0 : moved;
    }),
  );
}

/**
 * L-BFGS, which becomes OWL-QN (Andrew and Gao, 2007) where there is an L1 penalty. `l2` is each weight's
 * ridge penalty: without standardization those differ by orders of magnitude, so steps are scaled by them.
 */
export function minimizeByLbfgs(
  problem: Problem & { l2: Float64Array },
  start: Float64Array,
  stopping: Stopping,
): Promise<Solution> {
  const scales = problem.l2.map((penalty) => 1 / Math.max(1, penalty));
  let memory: Correction[] = [];
  const tryStep = (from: Point) =>
    stepWithinOrthant(problem, from, quasiNewtonDirection(from.steepest, memory, scales));
  return descend(problem, start, stopping, (from) => {
    let next = tryStep(from);
    if (!next && memory.length > 0) {
      memory = [];
      next = tryStep(from);
    }
    if (!next) return undefined;
    const step = subtract(next.weights, from.weights);
    // Weights held at zero are outside the subspace being searched, and would blur its curvature.
    const gradientChange = subtract(next.gradient, from.gradient).map((change, i) => (step[i] ? change : 0));
    const curvature = dot(step, gradientChange);
    if (curvature > 0) memory = [...memory.slice(1 - MEMORY), { step, gradientChange, curvature }];
    return next;
  });
}
