// The search for a number's best threshold. Most thresholds cannot win, and are ruled out four at a time.
import { BIN_BYTES, Feature, HESSIAN_MASK, Search, setup } from './records';
import { offer, sizeMask, sizeOf, sizeShift } from './split-scorer';

/** Its bits, plus a whole number below 2^51, are the bits of its sum with that number. SSE has no such conversion. */
const BIAS: f64 = 6755399441055744.0;
/** Far more than the rounding of either formula, so that no winner is ruled out. */
export const SLACK: f64 = 1e-11;
const STEP: usize = 4 * BIN_BYTES;

/**
 * Passes over bins, four at a time, until one of their thresholds might beat the best split, and gives where it
 * stopped. The sums of what lies before that place are read from `sums` and written back.
 *
 * With the two sides' hessians L and R, each with the penalty, and m = residual / (L + R), a split scores
 * m · residual + (left residual − m · L)² · (L + R) / (L · R). Comparing that with a bound takes no division.
 */
function skipLosers(search: Search, at: usize, end: usize, sums: usize): usize {
  const total = search.hessian + 2 * setup().penalty;
  const slope = search.residual / total;
  const bound = f64x2.splat((search.score * (1 - SLACK) - slope * search.residual) / total);
  const whole = f64x2.splat(total);
  const mean = f64x2.splat(slope);
  const penalty = f64x2.splat(setup().penalty);
  // Read from memory, since the compiler would build a constant anew in each turn of the loop.
  const bias = v128.load64_splat(sums, 16);
  const hessianBits = v128.load64_splat(sums, 24);
  const residualBias = v128.load64_zero(sums, 16);
  let before = i64x2.add(v128.load(sums), residualBias);
  for (; at + STEP <= end; at += STEP) {
    const a = i64x2.add(before, v128.load(at));
    const b = i64x2.add(a, v128.load(at, 16));
    const c = i64x2.add(b, v128.load(at, 32));
    const d = i64x2.add(c, v128.load(at, 48));
    const first = mayWin(a, b, bias, hessianBits, penalty, whole, mean, bound);
    if (v128.any_true(v128.or(first, mayWin(c, d, bias, hessianBits, penalty, whole, mean, bound)))) break;
    before = d;
  }
  v128.store(sums, i64x2.sub(before, residualBias));
  return at;
}

// @inline
function mayWin(
  one: v128,
  other: v128,
  bias: v128,
  hessianBits: v128,
  penalty: v128,
  whole: v128,
  mean: v128,
  bound: v128,
): v128 {
  const residual = f64x2.sub(v128.shuffle<i64>(one, other, 0, 2), bias);
  const hessian = v128.or(v128.and(v128.shuffle<i64>(one, other, 1, 3), hessianBits), bias);
  const left = f64x2.add(f64x2.sub(hessian, bias), penalty);
  const excess = f64x2.sub(residual, f64x2.mul(mean, left));
  return f64x2.ge(f64x2.mul(excess, excess), f64x2.mul(f64x2.mul(bound, left), f64x2.sub(whole, left)));
}

/** Tries every threshold that leaves enough rows on each side, with missing values on one side. False if there is none. */
function scan(
  search: Search,
  feature: Feature,
  bins: usize,
  rank: u32,
  withMissing: bool,
  sums: usize,
): bool {
  const mask = sizeMask();
  const minSize = (<u64>setup().minSize) << sizeShift();
  const missing = load<u64>(bins, 8) & mask;
  const maxSize = ((<u64>(<i64>search.size)) << sizeShift()) - minSize;
  const last = bins + feature.binCount * BIN_BYTES;
  let at = bins + BIN_BYTES;
  let residuals: i64 = withMissing ? load<i64>(bins) : 0;
  let lane: u64 = withMissing ? load<u64>(bins, 8) : 0;
  const needed = withMissing ? max(minSize, missing + 1) : minSize;
  for (; at < last && ((lane + load<u64>(at, 8)) & mask) < needed; at += BIN_BYTES) {
    residuals += load<i64>(at);
    lane += load<u64>(at, 8);
  }
  if (at === last || ((lane + load<u64>(at, 8)) & mask) > maxSize) return false;
  let end = last;
  for (let right: u64 = withMissing ? 0 : missing; right < minSize; right += load<u64>(end, 8) & mask)
    end -= BIN_BYTES;

  let cut: usize = 0;
  while (at < end) {
    if (at + STEP <= end && !setup().entropy) {
      store<i64>(sums, residuals);
      store<u64>(sums, lane, 8);
      at = skipLosers(search, at, end, sums);
      residuals = load<i64>(sums);
      lane = load<u64>(sums, 8);
    }
    for (const stop = min(end, at + STEP); at < stop; at += BIN_BYTES) {
      residuals += load<i64>(at);
      lane += load<u64>(at, 8);
      if (offer(search, residuals, lane, feature, rank)) cut = at;
    }
  }
  if (!cut) return true;
  let next = cut + BIN_BYTES;
  while (next < last && load<u64>(next, 8) === 0) next += BIN_BYTES;
  search.cut = <u32>((cut - bins) / BIN_BYTES);
  search.next = next < last ? <u32>((next - bins) / BIN_BYTES) : 0;
  search.withMissing = <u32>withMissing;
  search.missingSize = sizeOf(missing);
  return true;
}

/** `sums` is 32 bytes of the thread's own memory. */
export function searchThresholds(
  search: Search,
  feature: Feature,
  bins: usize,
  rank: u32,
  sums: usize,
): bool {
  store<f64>(sums, BIAS, 16);
  store<u64>(sums, HESSIAN_MASK, 24);
  const missingRight = scan(search, feature, bins, rank, false, sums);
  return (load<u64>(bins, 8) !== 0 && scan(search, feature, bins, rank, true, sums)) || missingRight;
}
