import { clamp, firstLanes, storePairs, sumOfLanes } from './lanes';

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
