import { clamp, exp, firstLanes, storePairs, sumOfLanes } from './lanes';

/** Writes e^-score where the row's pair will be. */
function writeOddsAgainst(rows: i32, scores: usize, pairs: usize, bound: f32): void {
  const high = f32x4.splat(bound);
  const low = f32x4.neg(high);
  for (; rows > 0; rows -= 4, scores += 16, pairs += 32)
    v128.store(pairs, exp(f32x4.neg(clamp(v128.load(scores), low, high))));
}

export function logisticResiduals(
  rows: i32,
  labels: usize,
  scores: usize,
  pairs: usize,
  unit: f32,
  bound: f32,
  hessianUnit: f32,
): f64 {
  writeOddsAgainst(rows, scores, pairs, bound);
  const one = f32x4.splat(1);
  const units = f32x4.splat(unit);
  const hessianUnits = f32x4.splat(hessianUnit);
  // The loss is minus the logarithm of the product of the labels' probabilities, kept as mantissas and exponents.
  let mantissas = one;
  let exponents = i32x4.splat(0);
  for (; rows > 0; rows -= 4, labels += 16, pairs += 32) {
    const odds = v128.load(pairs);
    const label = v128.load(labels);
    const probability = f32x4.div(one, f32x4.add(one, odds));
    const hessians = f32x4.mul(f32x4.mul(probability, f32x4.sub(one, probability)), hessianUnits);
    const wholeHessians = i32x4.trunc_sat_f32x4_s(f32x4.pmax(f32x4.nearest(hessians), one));
    storePairs(pairs, f32x4.mul(f32x4.sub(label, probability), units), wholeHessians);

    let likelihood = f32x4.mul(probability, f32x4.add(label, f32x4.mul(f32x4.sub(one, label), odds)));
    if (rows < 4) likelihood = v128.bitselect(likelihood, one, firstLanes(rows));
    const product = f32x4.mul(mantissas, likelihood);
    const exponent = i32x4.shr_s(i32x4.sub(product, one), 23);
    exponents = i32x4.add(exponents, exponent);
    mantissas = i32x4.sub(product, i32x4.shl(exponent, 23));
  }
  const pairsOfLanes = f32x4.mul(mantissas, v128.shuffle<f32>(mantissas, mantissas, 2, 3, 0, 1));
  const mantissa = <f64>f32x4.extract_lane(pairsOfLanes, 0) * f32x4.extract_lane(pairsOfLanes, 1);
  return -(log(mantissa) + Math.LN2 * sumOfLanes(f32x4.convert_i32x4_s(exponents)));
}

/** JavaScript supplies it: AssemblyScript's own would keep tables in the memory. */
export declare function log(x: f64): f64;
