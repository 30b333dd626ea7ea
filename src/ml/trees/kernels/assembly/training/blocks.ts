// Everything that is done to a block of rows apart from measuring it.
import { drawRows, weighRows } from './draws';
import { partition, sideOf } from './partition';
import {
  BlockTask,
  LOGISTIC,
  PINBALL,
  rangeAt,
  RowStep,
  setup,
  SOFTMAX,
  SQUARED,
  TWEEDIE,
  Workspace,
} from './records';
import { logisticResiduals } from './logistic';
import { pinballResiduals } from './pinball';
import { squaredResiduals } from './squared';
import { tweedieResiduals } from './tweedie';
import { normalizePowers, softmaxResiduals } from './softmax';

/** Adds each row's leaf value to its score, or in softmax boosting multiplies its power by it. */
function updateRows(step: RowStep, first: u32, fromRow: u32, toRow: u32): void {
  const order = setup().order + 2 * first;
  const column = step.column + first * step.fieldBytes;
  const wide = step.fieldBytes === 2;
  const sides = step.sides;
  const values = changetype<usize>(step);
  const end = order + 2 * toRow;
  if (!step.powers) {
    const scores = setup().scores + 4 * first;
    for (let at = order + 2 * fromRow; at < end; at += 2) {
      const score = scores + 4 * <usize>load<u16>(at);
      store<f32>(
        score,
        load<f32>(score) + <f32>load<f64>(values + (sides ? 8 * sideOf(at, column, wide, sides) : 0)),
      );
    }
    return;
  }
  const powers = step.powers + 8 * first;
  const totals = setup().totals + 8 * first;
  for (let at = order + 2 * fromRow; at < end; at += 2) {
    const row = 8 * <usize>load<u16>(at);
    const before = load<f64>(powers + row);
    const after = before * load<f64>(values + (sides ? 8 * sideOf(at, column, wide, sides) : 0));
    store<f64>(powers + row, after);
    store<f64>(totals + row, load<f64>(totals + row) + (after - before));
  }
}

function divideRows(step: RowStep, first: u32, from: u32, to: u32, spare: usize): u32 {
  if (from === to) return from;
  const order = setup().order + 2 * first;
  const column = step.column + first * step.fieldBytes;
  return (
    (<u32>(
      (partition(order + 2 * from, order + 2 * to, column, step.fieldBytes === 2, step.sides, spare) - order)
    )) >> 1
  );
}

function takeStep(step: RowStep, block: u32, spare: usize): void {
  const first = block * setup().blockRows;
  const left = rangeAt(step.ranges, block);
  if (!step.rightRanges) {
    updateRows(step, first, left.from, left.to);
    updateRows(step, first, left.otherFrom, left.otherTo);
    return;
  }
  const right = rangeAt(step.rightRanges, block);
  right.to = left.to;
  right.otherTo = left.otherTo;
  right.from = left.to = divideRows(step, first, left.from, left.to, spare);
  right.otherFrom = left.otherTo = divideRows(step, first, left.otherFrom, left.otherTo, spare);
}

/** Writes each row's residual and hessian, and returns the rows' summed loss. */
function takeResiduals(first: u32, length: u32, output: u32): f64 {
  const labels = setup().labels + 4 * first;
  const scores = setup().scores + 4 * first;
  const pairs = setup().pairs + 8 * first;
  const unit = <f32>setup().residualUnit;
  const bound = <f32>setup().bound;
  if (setup().loss === SQUARED) return squaredResiduals(length, labels, scores, pairs, unit, bound);
  if (setup().loss === LOGISTIC)
    return logisticResiduals(length, labels, scores, pairs, unit, bound, <f32>setup().hessianUnit);
  if (setup().loss === TWEEDIE) return tweedieResiduals(length, labels, scores, pairs);
  if (setup().loss === PINBALL) return pinballResiduals(length, labels, scores, pairs);
  if (setup().loss !== SOFTMAX) unreachable();
  const loss = output === 0 ? normalizePowers(first, length) : 0;
  softmaxResiduals(first, length, output);
  return loss;
}

function startTree(task: BlockTask): void {
  const first = task.block * setup().blockRows;
  const length = min(setup().blockRows, setup().rows - first);
  const pairs = setup().pairs + 8 * first;
  task.loss = takeResiduals(first, length, task.output);
  if (setup().weights) weighRows(first, length);
  const drawn = drawRows(first, length, task.seed);
  let sums = i64x2.splat(0);
  for (let at = pairs; at < pairs + 8 * length; at += 8) sums = i64x2.add(sums, v128.load32x2_s(at));
  task.residual = <f64>i64x2.extract_lane(sums, 0);
  task.hessian = <f64>i64x2.extract_lane(sums, 1);
  task.size = setup().sizeIsHessian ? task.hessian : <f64>drawn;
  const root = rangeAt(task.rootRanges, task.block);
  root.from = 0;
  root.to = root.otherFrom = drawn;
  root.otherTo = setup().additive ? length : drawn;
}

export function workOnBlock(task: BlockTask, workspace: Workspace): void {
  for (let i: u32 = 0; i < task.stepCount; i++)
    takeStep(changetype<RowStep>(task.steps + i * offsetof<RowStep>()), task.block, workspace.spare);
  if (task.rootRanges) startTree(task);
}
