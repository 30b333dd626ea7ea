// Softmax boosting, one class at a time, as ../../../shards/class-powers.ts states it.
import { log } from './logistic';
import { setup } from './records';

const MIN_SHARE: f64 = 1e-12;

function powersOf(output: u32, first: u32): usize {
  return setup().powers + 8 * (output * setup().rows + first);
}

/** Scales each row's powers to a total of 1, and returns the rows' summed loss. */
export function normalizePowers(first: u32, length: u32): f64 {
  const totals = setup().totals + 8 * first;
  const bytes: usize = 8 * length;
  for (let at: usize = 0; at < bytes; at += 8) store<f64>(totals + at, 0);
  for (let output: u32 = 0; output < setup().classCount; output++) {
    const powers = powersOf(output, first);
    for (let at: usize = 0; at < bytes; at += 8)
      store<f64>(totals + at, load<f64>(totals + at) + load<f64>(powers + at));
  }
  for (let output: u32 = 0; output < setup().classCount; output++) {
    const powers = powersOf(output, first);
    for (let at: usize = 0; at < bytes; at += 8)
      store<f64>(powers + at, load<f64>(powers + at) / load<f64>(totals + at));
  }
  let loss: f64 = 0;
  for (let row = first; row < first + length; row++) {
    store<f64>(setup().totals + 8 * row, 1);
    const share = max(load<f64>(powersOf(<u32>load<f32>(setup().labels + 4 * row), row)), MIN_SHARE);
    loss += floor(-log(share) * setup().lossUnit + 0.5);
  }
  return loss / setup().lossUnit;
}

/** Two rows at a time. A block's length is even but for the last, whose arrays are padded. */
export function softmaxResiduals(first: u32, length: u32, output: u32): void {
  const one = f64x2.splat(1);
  const own = f64x2.splat(<f64>output);
  const residualUnit = f64x2.splat(setup().residualUnit);
  const hessianUnit = f64x2.splat(setup().hessianUnit);
  // Adding this rounds to a whole number, ties to even, and leaves it in the low 32 bits.
  const rounding = f64x2.splat(6755399441055744.0);
  const powers = powersOf(output, 0);
  const totals = setup().totals;
  const labels = setup().labels;
  const pairs = setup().pairs;
  for (let row = first; row < first + length; row += 2) {
    const probability = f64x2.pmin(f64x2.div(v128.load(powers + 8 * row), v128.load(totals + 8 * row)), one);
    const label = v128.and(f64x2.eq(f64x2.promote_low_f32x4(v128.load64_zero(labels + 4 * row)), own), one);
    const residual = f64x2.mul(f64x2.sub(label, probability), residualUnit);
    const hessian = f64x2.pmax(
      f64x2.mul(f64x2.mul(probability, f64x2.sub(one, probability)), hessianUnit),
      one,
    );
    v128.store(
      pairs + 8 * row,
      v128.shuffle<i32>(f64x2.add(residual, rounding), f64x2.add(hessian, rounding), 0, 4, 2, 6),
    );
  }
}
