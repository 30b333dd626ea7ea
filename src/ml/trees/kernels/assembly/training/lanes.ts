// Four rows at a time. Arrays are padded to a whole vector, and the padding is left out of the loss.

// @inline
export function clamp(x: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(f32x4.pmax(x, low), high);
}

/** Rounds to whole numbers, ties to even, and stores them as [residual, hessian] pairs. */
export function storePairs(pairs: usize, residuals: v128, hessians: v128): void {
  const whole = i32x4.trunc_sat_f32x4_s(f32x4.nearest(residuals));
  v128.store(pairs, v128.shuffle<i32>(whole, hessians, 0, 4, 1, 5));
  v128.store(pairs, v128.shuffle<i32>(whole, hessians, 2, 6, 3, 7), 16);
}

/** All ones in the first `rows` lanes. */
export function firstLanes(rows: i32): v128 {
  return i32x4.gt_s(i32x4.splat(rows), i32x4(0, 1, 2, 3));
}

export function sumOfLanes(x: v128): f64 {
  return (
    <f64>f32x4.extract_lane(x, 0) +
    f32x4.extract_lane(x, 1) +
    f32x4.extract_lane(x, 2) +
    f32x4.extract_lane(x, 3)
  );
}

/** The series of e^(x/64), squared six times. */
// @inline
export function exp(exponent: v128): v128 {
  const one = f32x4.splat(1);
  const x = f32x4.mul(exponent, f32x4.splat(1.0 / 64));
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
  return f32x4.mul(power, power);
}
