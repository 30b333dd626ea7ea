// The arithmetic of ../../../histograms/split-scorer.ts, step for step, so that both choose the same split to the last bit.
import { COUNT_SHIFT, Feature, HESSIAN_MASK, Search, setup } from './records';

/** JavaScript supplies it: AssemblyScript's own would keep tables in the memory. */
declare function log2(x: f64): f64;

function timesLog(x: f64): f64 {
  return x > 0 ? x * log2(x) : 0;
}

function entropyScore(residual: f64, hessian: f64): f64 {
  const positives = residual / setup().residualUnit;
  const all = hessian / setup().hessianUnit;
  return timesLog(positives) + timesLog(all - positives) - timesLog(all);
}

// @inline
function scoreOf(residual: f64, hessian: f64): f64 {
  return setup().entropy
    ? entropyScore(residual, hessian)
    : (residual * residual) / (hessian + setup().penalty);
}

/** The bits of a bin's second lane that hold its size. Masked lanes compare as their sizes do. */
// @inline
export function sizeMask(): u64 {
  return setup().sizeIsHessian ? HESSIAN_MASK : ~HESSIAN_MASK;
}

/** What a size is shifted by to compare with a masked lane. */
// @inline
export function sizeShift(): u64 {
  return setup().sizeIsHessian ? 0 : COUNT_SHIFT;
}

// @inline
export function sizeOf(lane: u64): f64 {
  return <f64>(<i64>((lane & sizeMask()) >> sizeShift()));
}

export function beginSearch(search: Search): void {
  search.score = scoreOf(search.residual, search.hessian);
  search.feature = -1;
  search.rank = 0;
}

function keepsOrder(search: Search, sign: i32, residual: f64, hessian: f64): bool {
  if (sign === 0) return true;
  const left = residual / (hessian + setup().penalty);
  const right = (search.residual - residual) / (search.hessian - hessian + setup().penalty);
  return sign > 0 ? left <= right : left >= right;
}

/** Records a left side, given as a bin's two lanes, if it beats the best so far. */
// @inline
export function offer(search: Search, residuals: i64, lane: u64, feature: Feature, rank: u32): bool {
  const residual = <f64>residuals;
  const hessian = <f64>(<i64>(lane & HESSIAN_MASK));
  const score = scoreOf(residual, hessian) + scoreOf(search.residual - residual, search.hessian - hessian);
  const wins =
    (score > search.score || (score === search.score && rank < search.rank)) &&
    keepsOrder(search, feature.sign, residual, hessian);
  if (wins) {
    search.score = score;
    search.leftResidual = residual;
    search.leftHessian = hessian;
    search.leftSize = sizeOf(lane);
    search.feature = feature.index;
    search.rank = rank;
  }
  return wins;
}
