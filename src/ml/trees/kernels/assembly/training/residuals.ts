// Four rows at a time. Arrays are padded to a whole vector, and the padding is left out of the loss.

function clamp(x: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(f32x4.pmax(x, low), high);
}

/** Rounds to whole numbers, ties to even, and stores them as [residual, hessian] pairs. */
function storePairs(pairs: usize, residuals: v128, hessians: v128): void {
  const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(residuals));
  v128.store(pairs, v128.shuffle<i32>(whole, hessians, 0, 4, 1, 5));
  v128.store(pairs, v128.shuffle<i32>(whole, hessians, 2, 6, 3, 7), 16);
}

/** All ones in the first `rows` lanes. */
function firstLanes(rows: i32): v128 {
  return i32x4.gt_s(i32x4.splat(rows), i32x4(0, 1, 2, 3));
}

function sumOfLanes(x: v128): f64 {
  return (
    <f64>f32x4.extract_lane(x, 0) +
    f32x4.extract_lane(x, 1) +
    f32x4.extract_lane(x, 2) +
    f32x4.extract_lane(x, 3)
  );
}

export function squaredResiduals(
  rows: i32,
  labels: usize,
  scores: usize,
  pairs: usize,
  unit: f32,
  bound: f32,
): f64 {
  const high = f32x4.splat(bound);
  const low = f32x4.neg(high);
  const units = f32x4.splat(unit);
  const ones = i32x4.splat(1);
  let loss: f64 = 0;
  while (rows > 0) {
    // Float32 is exact enough for a short run.
    let squares = f32x4.splat(0);
    for (let run = 0; run < 16 && rows > 0; run++, rows -= 4, labels += 16, scores += 16, pairs += 32) {
      const residuals = clamp(f32x4.sub(v128.load(labels), v128.load(scores)), low, high);
      storePairs(pairs, f32x4.mul(residuals, units), ones);
      let square = f32x4.mul(residuals, residuals);
      if (rows < 4) square = v128.and(square, firstLanes(rows));
      squares = f32x4.add(squares, square);
    }
    loss += sumOfLanes(squares);
  }
  return loss;
}

/** Writes e^-score where the row's pair will be: the series of e^(-score/64), squared six times. */
function writeOddsAgainst(rows: i32, scores: usize, pairs: usize, bound: f32): void {
  const high = f32x4.splat(bound);
  const low = f32x4.neg(high);
  const one = f32x4.splat(1);
  for (; rows > 0; rows -= 4, scores += 16, pairs += 32) {
    const x = f32x4.mul(clamp(v128.load(scores), low, high), f32x4.splat(-1.0 / 64));
    let power = f32x4.add(f32x4.mul(f32x4.splat(1.0 / 120), x), f32x4.splat(1.0 / 24));
    power = f32x4.add(f32x4.mul(power, x), f32x4.splat(1.0 / 6));
    power = f32x4.add(f32x4.mul(power, x), f32x4.splat(0.5));
    power = f32x4.add(f32x4.mul(power, x), one);
    power = f32x4.add(f32x4.mul(power, x), one);
    power = f32x4.mul(power, power);
    power = f32x4.mul(power, power);
    power = f32x4.mul(power, power);
    power = f32x4.mul(power, power);
    power = f32x4.mul(power, power);
    v128.store(pairs, f32x4.mul(power, power));
  }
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
