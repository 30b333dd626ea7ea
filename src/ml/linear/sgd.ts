import { Unprocessable } from '../../common/errors';
import { deriveSeed, uniformAt } from '../random';
import type { Selection } from '../frame';
import { l1Penalty, pointAt, shrink, type Problem, type Solution, type Stopping } from './problem';
import { norm, subtract } from '../vectors';

/** Ending this many times above the starting objective is more than a mini-batch's noise. */
const DIVERGED = 1.1;
/** With few weights, a Hessian costs less than the passes that it saves. */
const MAX_EXPANDED_WEIGHTS = 200;

interface SgdSettings extends Stopping {
  stepSize: number;
  miniBatchFraction: number;
  seed: number;
}

/** A problem that can also be evaluated on some of its rows. */
interface BatchProblem extends Problem {
  l2: Float64Array;
  rows: Selection;
  start(): Float64Array;
  evaluate(weights: Float64Array, rows?: Selection): ReturnType<Problem['evaluate']>;
  expandedAt?(origin: Float64Array): Problem | undefined;
}

function diverged(stepSize: number, from: number, to: number): Unprocessable {
  const end = Number.isFinite(to) ? to.toPrecision(3) : 'infinity';
  return new Unprocessable(
    `SGD diverged: the objective rose from ${from.toPrecision(3)} to ${end}. Lower stepSize from ${stepSize} to ${Number((stepSize / 10).toPrecision(2))} or less, raise miniBatchFraction, or use the solver "auto".`,
  );
}

/** Mini-batch gradient descent with MLlib's schedule, `stepSize / √iteration`. Penalties are proximal steps. */
export async function minimizeBySgd(objective: BatchProblem, settings: SgdSettings): Promise<Solution> {
  const { maxIter, tol, stepSize, miniBatchFraction, seed, onProgress } = settings;
  const { l1, l2, rows } = objective;
  let weights = objective.start();
  const isSmall = weights.length <= Math.min(MAX_EXPANDED_WEIGHTS, maxIter);
  const whole = (miniBatchFraction === 1 && isSmall && objective.expandedAt?.(weights)) || objective;
  const initial = pointAt(whole, weights).value;
  const history: number[] = [];
  let converged = false;
  for (let iteration = 1; iteration <= maxIter && !converged; iteration++) {
    const stream = deriveSeed(seed, iteration);
    const batch =
      miniBatchFraction < 1 ? rows.filter((_, i) => uniformAt(stream, i) < miniBatchFraction) : rows;
    if (batch.length === 0) continue;
    const { value, gradient } = batch === rows ? whole.evaluate(weights) : objective.evaluate(weights, batch);
    if (!Number.isFinite(value)) throw diverged(stepSize, initial, value);
    history.push(value + l1Penalty(l1, weights));
    const step = stepSize / Math.sqrt(iteration);
    const next = weights.map((weight, i) => {
      const lossSlope = gradient[i] - l2[i] * weight;
      return shrink(weight - step * lossSlope, step * l1[i]) / (1 + step * l2[i]);
    });
    converged = norm(subtract(next, weights)) < tol * Math.max(1, norm(next));
    weights = next;
    await onProgress?.(iteration / maxIter);
  }
  const final = pointAt(objective, weights).value;
  if (!(final <= DIVERGED * initial)) throw diverged(stepSize, initial, final);
  return { weights, history: [...history, final], converged };
}
