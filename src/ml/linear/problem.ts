import type { OnProgress } from '../algorithm';
import { norm } from '../vectors';

/** A smooth convex function plus `Σ l1[i] × |weights[i]|`. */
export interface Problem {
  l1: Float64Array;
  /** The smooth part. */
  evaluate(weights: Float64Array): { value: number; gradient: Float64Array };
}

export interface Point {
  weights: Float64Array;
  /** With the L1 penalty. */
  value: number;
  /** Of the smooth part. */
  gradient: Float64Array;
  /** The shortest subgradient of the whole: zero exactly at a minimum. */
  steepest: Float64Array;
}

export interface Stopping {
  maxIter: number;
  tol: number;
  onProgress?: OnProgress;
}

export interface Solution {
  weights: Float64Array;
  /** The objective at the start and after each iteration. */
  history: number[];
  converged: boolean;
}

const SUFFICIENT_DECREASE = 1e-4;
const MAX_BACKTRACKS = 40;
const NEGLIGIBLE_GRADIENT = 1e-8;

export function l1Penalty(l1: Float64Array, weights: Float64Array): number {
  return weights.reduce((sum, weight, i) => sum + l1[i] * Math.abs(weight), 0);
}

export function shrink(value: number, by: number): number {
  return Math.abs(value) <= by ? 0 : value - Math.sign(value) * by;
}

export function pointAt(problem: Problem, weights: Float64Array): Point {
  const { l1 } = problem;
  const { value, gradient } = problem.evaluate(weights);
  const steepest = gradient.map((slope, i) =>
    weights[i] === 0 ? shrink(slope, l1[i]) : slope + Math.sign(weights[i]) * l1[i],
  );
  return { weights, value: value + l1Penalty(l1, weights), gradient, steepest };
}

/**
 * Backtracks along `path` from step 1 until the objective falls by a share of what `slope` promises.
 * Gives nothing once the promise is below what a float64 can show.
 */
export function searchLine(
  problem: Problem,
  from: Point,
  slope: number,
  path: (step: number) => Float64Array,
): Point | undefined {
  for (let step = 1, tries = 0; tries < MAX_BACKTRACKS; tries++) {
    if (!(-slope * step > Number.EPSILON * Math.abs(from.value))) return undefined;
    const point = pointAt(problem, path(step));
    const change = point.value - from.value;
    if (change <= SUFFICIENT_DECREASE * step * slope) return point;
    const parabolaMinimum = (-slope * step) / (2 * (change - slope * step));
    step *= Math.min(0.5, Math.max(0.1, parabolaMinimum || 0));
  }
  return undefined;
}

/** Repeats `advance` until the gradient is small beside the objective, or no step can lower it. */
export async function descend(
  problem: Problem,
  start: Float64Array,
  { maxIter, tol, onProgress }: Stopping,
  advance: (from: Point) => Point | undefined | Promise<Point | undefined>,
): Promise<Solution> {
  let point = pointAt(problem, start);
  const history = [point.value];
  const isFlat = () =>
    norm(point.steepest) <= Math.max(tol * point.value, Math.min(tol, NEGLIGIBLE_GRADIENT));
  while (!isFlat()) {
    if (history.length > maxIter) return { weights: point.weights, history, converged: false };
    const next = await advance(point);
    if (!next) break;
    point = next;
    history.push(point.value);
    await onProgress?.((history.length - 1) / maxIter);
  }
  return { weights: point.weights, history, converged: true };
}
