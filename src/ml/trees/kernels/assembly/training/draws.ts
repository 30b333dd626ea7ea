// How much each row counts in a tree: its weight, times how often it is drawn.
import { setup } from './records';

const GOLDEN: u32 = 0x9e3779b9;

/** As in src/ml/random.ts. */
// @inline
function mix(x: u32): u32 {
  x = (x ^ (x >> 16)) * 0x85ebca6b;
  x = (x ^ (x >> 13)) * 0xc2b2ae35;
  return x ^ (x >> 16);
}

export function weighRows(first: u32, length: u32): void {
  for (let row = first; row < first + length; row++) {
    const pair = setup().pairs + 8 * row;
    const weight = load<f64>(setup().weights + 8 * row);
    const hessian = setup().constantHessian ? setup().hessianUnit : <f64>load<i32>(pair, 4);
    store<i32>(pair, <i32>floor(<f64>load<i32>(pair) * weight + 0.5));
    store<i32>(pair, max(1, <i32>floor(hessian * weight + 0.5)), 4);
  }
}

/** Draws a block's rows, puts those that were drawn first in its order, and returns their number. */
export function drawRows(first: u32, length: u32, seed: u32): u32 {
  const order = setup().order + 2 * first;
  const limits = setup().drawLimits;
  if (!limits) {
    let rows = i16x8(0, 1, 2, 3, 4, 5, 6, 7);
    let row: u32 = 0;
    for (; row + 8 <= length; row += 8, rows = i16x8.add(rows, i16x8.splat(8)))
      v128.store(order + 2 * row, rows);
    for (; row < length; row++) store<u16>(order + 2 * row, row);
    return length;
  }
  let state = mix(seed + GOLDEN) + (setup().start + first) * GOLDEN;
  let front = order;
  let back = order + 2 * (length - 1);
  let pair = setup().pairs + 8 * first;
  for (let row: u32 = 0; row < length; row++, pair += 8) {
    const draw = <u64>mix((state += GOLDEN));
    // The likely cases take no branch: it could not be predicted.
    let times =
      <u32>(draw >= load<u64>(limits)) +
      <u32>(draw >= load<u64>(limits, 8)) +
      <u32>(draw >= load<u64>(limits, 16));
    while (draw >= load<u64>(limits + 8 * times)) times++;
    store<i32>(pair, load<i32>(pair) * times);
    store<i32>(pair, load<i32>(pair, 4) * times, 4);
    // Written at both ends of the gap, and kept at one.
    store<u16>(front, row);
    store<u16>(back, row);
    const step = (<usize>(times > 0)) << 1;
    front += step;
    back -= 2 - step;
  }
  return (<u32>(front - order)) >> 1;
}
