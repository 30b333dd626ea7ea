// As ../../../../losses/tweedie.ts states it.
import { clamp, exp, firstLanes, storePairs, sumOfLanes } from './lanes';
import { setup } from './records';

export function tweedieResiduals(rows: i32, labels: usize, scores: usize, pairs: usize): f64 {
  const power = setup().parameter;
  const high = f32x4.splat(<f32>setup().bound);
  const most = f32x4.splat(<f32>setup().maxGradient);
  const units = f32x4.splat(<f32>setup().residualUnit);
  const hessianUnits = f32x4.splat(<f32>setup().hessianUnit);
  const labelPower = f32x4.splat(<f32>(1 - power));
  const meanPower = f32x4.splat(<f32>(2 - power));
  let loss: f64 = 0;
  while (rows > 0) {
    let losses = f32x4.splat(0);
    for (let run = 0; run < 16 && rows > 0; run++, rows -= 4, labels += 16, scores += 16, pairs += 32) {
      const score = clamp(v128.load(scores), f32x4.neg(high), high);
      const label = v128.load(labels);
      const observed = power === 1 ? label : f32x4.mul(label, exp(f32x4.mul(labelPower, score)));
      const expected = exp(f32x4.mul(meanPower, score));
      const residuals = clamp(f32x4.sub(observed, expected), f32x4.neg(most), most);
      const hessians = f32x4.nearest(f32x4.mul(f32x4.pmin(expected, most), hessianUnits));
      storePairs(
        pairs,
        f32x4.mul(residuals, units),
        i32x4.trunc_sat_f32x4_s(f32x4.pmax(hessians, f32x4.splat(1))),
      );

      const ofLabel = power === 1 ? f32x4.mul(label, score) : f32x4.div(observed, labelPower);
      const own = f32x4.sub(power === 2 ? score : f32x4.div(expected, meanPower), ofLabel);
      losses = f32x4.add(losses, rows < 4 ? v128.and(own, firstLanes(rows)) : own);
    }
    loss += sumOfLanes(losses);
  }
  return loss;
}
