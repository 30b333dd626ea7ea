// As ../../../../losses/pinball.ts states it.
import { firstLanes, storePairs, sumOfLanes } from './lanes';
import { setup } from './records';

export function pinballResiduals(rows: i32, labels: usize, scores: usize, pairs: usize): f64 {
  const above = f32x4.splat(<f32>(2 * setup().parameter));
  const below = f32x4.splat(<f32>(2 * setup().parameter - 2));
  const units = f32x4.splat(<f32>setup().residualUnit);
  let loss: f64 = 0;
  for (; rows > 0; rows -= 4, labels += 16, scores += 16, pairs += 32) {
    const label = v128.load(labels);
    const score = v128.load(scores);
    const slopes = v128.or(v128.and(f32x4.gt(label, score), above), v128.and(f32x4.lt(label, score), below));
    storePairs(pairs, f32x4.mul(slopes, units), i32x4.splat(1));
    const own = f32x4.mul(slopes, f32x4.sub(label, score));
    loss += sumOfLanes(rows < 4 ? v128.and(own, firstLanes(rows)) : own);
  }
  return loss;
}
