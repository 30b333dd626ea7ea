import { roundLoss } from '../histograms/objective';
import type { Totals } from '../histograms/split-scorer';
import { sidesOf, type Rule } from '../histograms/split';
import { ROOT, type Division, type LeafUpdate, type ResidualList } from '../shards/shard';
import { Slots } from './heap';
import type { Layout } from './layout';
import { BlockTask, Range, RowStep, taskKinds } from './records';

const MAX_STEPS = 256;
/** Each task has a cache line to itself, since it is written to. */
const TASK_BYTES = 64;

/** Which rows each node has. Steps wait until their result is needed, so that a block takes many while it is cached. */
export class NodeRows {
  private readonly slots: Slots;
  /** By node: the address of its range in each block. */
  private readonly ranges: number[] = [];
  private readonly steps: number;
  private readonly sides: number;
  private readonly sidesBytes: number;
  private readonly tasks: number;
  private stepCount = 0;
  /** Ranges that a waiting step still reads. */
  private readonly ended: number[] = [];
  private powers = 0;

  constructor(private readonly layout: Layout) {
    const { heap, blockCount, features } = layout;
    this.slots = new Slots(heap, blockCount * Range.bytes);
    this.sidesBytes = 16 + features.reduce((most, { field }) => Math.max(most, field.cellCount), 0);
    this.steps = heap.take(MAX_STEPS * RowStep.bytes);
    this.sides = heap.take(MAX_STEPS * this.sidesBytes);
    this.tasks = heap.take(blockCount * TASK_BYTES);
  }

  rangesOf(node: number): number {
    return this.ranges[node];
  }

  startTree(seed: number, output: number): { root: Totals; loss: number } {
    const { spec, heap, blockCount, powers } = this.layout;
    this.takeSteps((this.ranges[ROOT] = this.slots.take()), seed, output);
    this.powers = powers && powers + 8 * output * spec.rows.length;
    const root = { residual: 0, hessian: 0, size: 0 };
    let loss = 0;
    for (let block = 0; block < blockCount; block++) {
      const at = (this.tasks + block * TASK_BYTES) / 8;
      root.residual += heap.floats[at + BlockTask.residual];
      root.hessian += heap.floats[at + BlockTask.hessian];
      root.size += heap.floats[at + BlockTask.size];
      loss += roundLoss(spec.objective, heap.floats[at + BlockTask.loss]);
    }
    return { root, loss };
  }

  divide(divisions: Division[]): void {
    for (const { node, rule, children } of divisions) {
      this.ranges[children[0].node] = this.ranges[node];
      this.addStep(node, rule, (this.ranges[children[1].node] = this.slots.take()));
    }
    this.takeSteps();
  }

  updateLeaf({ node, rule, values }: LeafUpdate): void {
    if (!this.layout.spec.additive) return this.slots.give(this.ranges[node]);
    const at = this.addStep(node, rule, 0) / 8;
    const { floats } = this.layout.heap;
    floats[at + RowStep.leftValue] = this.powers ? Math.exp(values[0]) : values[0];
    floats[at + RowStep.rightValue] = this.powers ? Math.exp(values[1]) : values[1];
    this.ended.push(this.ranges[node]);
  }

  /** The steps that wait are other leaves', and touch none of this node's rows. */
  listResiduals(node: number, list: ResidualList): void {
    const { layout } = this;
    const { words, floats, buffer } = layout.heap;
    const { length } = layout.spec.rows;
    const order = new Uint16Array(buffer, layout.order, length);
    const labels = new Float32Array(buffer, layout.labels, length);
    const scores = new Float32Array(buffer, layout.scores, length);
    const { values, weights } = list;
    let count = list.length;
    for (let block = 0; block < layout.blockCount; block++) {
      const first = block * layout.blockRows;
      const range = (this.ranges[node] + block * Range.bytes) / 4;
      for (
        let at = first + words[range + Range.from], end = first + words[range + Range.to];
        at < end;
        at++
      ) {
        const row = first + order[at];
        if (weights) weights[count] = floats[layout.weights / 8 + row];
        values[count++] = labels[row] - scores[row];
      }
    }
    list.length = count;
  }

  private addStep(node: number, rule: Rule | null, rightRanges: number): number {
    if (this.stepCount === MAX_STEPS) this.takeSteps();
    const { heap, features } = this.layout;
    const address = this.steps + this.stepCount * RowStep.bytes;
    const { column, bytes } = features[rule?.feature ?? 0].field;
    const { words } = heap;
    const at = address / 4;
    words[at + RowStep.ranges] = this.ranges[node];
    words[at + RowStep.rightRanges] = rightRanges;
    words[at + RowStep.column] = column;
    words[at + RowStep.fieldBytes] = bytes;
    words[at + RowStep.sides] = rule
      ? this.writeSides(rule, this.sides + this.stepCount * this.sidesBytes)
      : 0;
    words[at + RowStep.powers] = this.powers;
    this.stepCount++;
    return address;
  }

  private writeSides(rule: Rule, table: number): number {
    const { heap, features, spec } = this.layout;
    const { address, field, multiplier, radix, firstBin } = features[rule.feature];
    const { bytes, kernels } = heap;
    if (!rule.levels)
      kernels.writeThresholdSides(table, field.cellCount, address, rule.lastBin, rule.missingLeft ? 0 : 1);
    else if (field.digits.length === 1) {
      kernels.writeThresholdSides(table, field.cellCount, address, 0, 1);
      for (const level of rule.levels) bytes[table + level + 1] = 0;
    } else {
      const sides = sidesOf(rule, spec.bins[rule.feature]);
      for (let cell = 0; cell < field.cellCount; cell++)
        bytes[table + cell] = sides[(((cell / multiplier) | 0) % radix) + firstBin];
    }
    return table;
  }

  /** With `rootRanges`, it then starts a tree. */
  private takeSteps(rootRanges = 0, seed = 0, output = 0): void {
    const { layout } = this;
    const { words } = layout.heap;
    for (let block = 0; block < layout.blockCount; block++) {
      const address = this.tasks + block * TASK_BYTES;
      const at = address / 4;
      words[at + BlockTask.block] = block;
      words[at + BlockTask.steps] = this.steps;
      words[at + BlockTask.stepCount] = this.stepCount;
      words[at + BlockTask.rootRanges] = rootRanges;
      words[at + BlockTask.seed] = seed;
      words[at + BlockTask.output] = output;
      layout.addTask(taskKinds.block, address);
    }
    layout.runTasks();
    this.stepCount = 0;
    while (this.ended.length > 0) this.slots.give(this.ended.pop()!);
  }
}
