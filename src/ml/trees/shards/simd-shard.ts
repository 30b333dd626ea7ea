import type { Histogram } from '../histograms/histogram';
import { instantiateKernels, type Kernels } from '../kernels/kernels';
import { MAX_LOG_ODDS, MAX_RESIDUAL, roundLoss, weighPair } from '../histograms/objective';
import { drawsEveryRow, drawWeight, weightDistribution } from '../histograms/sampling';
import { type Division, ROOT, type LeafUpdate, type Shard, type ShardSpec } from './shard';
import { SimdLayout } from './simd-layout';
import { loadRows } from './simd-loading';
import { ClassScores } from './class-scores';

/**
 * Where a node's rows lie in each block's order: [from, to] of those that were drawn for the tree, then
 * [from, to] of the others, which only need their scores kept up.
 */
type Ranges = Uint16Array;

/**
 * Rows in WebAssembly memory, in blocks that fit the processor's cache. Every step finishes with one block before
 * it starts on the next, and a row's number within its block takes two bytes.
 */
export class SimdShard implements Shard {
  private readonly layout: SimdLayout;
  private readonly kernels: Kernels;
  private readonly blockCount: number;
  private readonly ascending: Uint16Array;
  private readonly nodes = new Map<number, Ranges>();
  private readonly bytes: Uint8Array;
  private readonly shorts: Uint16Array;
  private readonly words: Int32Array;
  private readonly floats: Float32Array;
  private readonly classScores?: ClassScores;

  constructor(
    private readonly spec: ShardSpec,
    private readonly blockRows: number,
  ) {
    this.layout = new SimdLayout(spec.bins, spec.rows.length, blockRows);
    const machine = instantiateKernels(this.layout.size);
    const { kernels, buffer } = machine;
    this.kernels = kernels;
    kernels.writeShuffles();
    this.bytes = new Uint8Array(buffer);
    this.shorts = new Uint16Array(buffer);
    this.words = new Int32Array(buffer);
    this.floats = new Float32Array(buffer);
    this.blockCount = Math.ceil(spec.rows.length / blockRows);
    this.ascending = new Uint16Array(blockRows).map((_, row) => row);
    this.classScores = spec.objective.classShares && new ClassScores(spec, spec.objective.classShares);
    loadRows(spec, this.layout, machine, blockRows);
  }

  startTree(seed: number, output: number, sums: Histogram): number {
    const { objective, sampling, rows, additive } = this.spec;
    const [labels, scores] = [this.layout.labels, this.layout.scores].map((at) =>
      this.floats.subarray(at >> 2),
    );
    const softmaxLoss = this.classScores?.switchTo(output, labels, scores, objective.lossUnit);
    let loss = 0;
    const root = new Uint16Array(4 * this.blockCount);
    for (let block = 0; block < this.blockCount; block++) {
      const first = block * this.blockRows;
      const length = Math.min(this.blockRows, rows.length - first);
      loss += roundLoss(objective, this.takeResiduals(first, length));
      this.weigh(first, length);
      let drawn = length;
      if (drawsEveryRow(sampling))
        this.shorts.set(this.ascending.subarray(0, length), (this.layout.order >> 1) + first);
      else drawn = this.draw(first, length, seed);
      root.set([0, drawn, drawn, additive ? length : drawn], 4 * block);
      this.measure(block, root, 0);
    }
    this.nodes.clear();
    this.nodes.set(ROOT, root);
    this.layout.drain(this.words, 1, sums);
    return softmaxLoss ?? loss;
  }

  divide(divisions: Division[], sums: Histogram): void {
    const { layout, kernels } = this;
    const families = divisions.map(({ node, feature, sides, left }, i) => {
      const { field, binAt } = layout.places[feature];
      const table = layout.tables + i * layout.tableBytes;
      for (let value = 0; value < field.size; value++) this.bytes[table + value] = sides[binAt[value]];
      const parent = this.take(node);
      const children = [parent, parent.slice()];
      children.forEach((ranges, side) => this.nodes.set(left + side, ranges));
      return children;
    });
    for (let block = 0; block < this.blockCount; block++) {
      const order = layout.order + 2 * block * this.blockRows;
      for (let i = 0; i < divisions.length; i++) {
        const { inRow, wide } = layout.places[divisions[i].feature].field;
        const bins = layout.bins + block * this.blockRows * layout.stride + inRow;
        const sides = layout.tables + i * layout.tableBytes;
        const [left, right] = families[i];
        for (let at = 4 * block; at < 4 * block + 4; at += 2) {
          const from = order + 2 * left[at];
          const to = order + 2 * left[at + 1];
          if (from === to) continue;
          const middle = kernels.partition(
            from,
            to,
            bins,
            layout.stride,
            wide ? 0xffff : 0xff,
            sides,
            layout.spare,
          );
          left[at + 1] = right[at] = (middle - order) >> 1;
        }
        this.measure(block, families[i][divisions[i].measured], i);
      }
    }
    layout.drain(this.words, divisions.length, sums);
  }

  updateLeaves(leafUpdates: LeafUpdate[]): void {
    const ranges = leafUpdates.map(({ node }) => this.take(node));
    if (!this.spec.additive) return;
    const { tableCount } = this.layout;
    for (let i = 0; i < leafUpdates.length; i += tableCount) {
      this.addScores(leafUpdates.slice(i, i + tableCount), ranges.slice(i, i + tableCount));
    }
  }

  private addScores(leafUpdates: LeafUpdate[], ranges: Ranges[]): void {
    const { layout, kernels, floats } = this;
    leafUpdates.forEach(({ feature, sides, values }, i) => {
      const { field, binAt } = layout.places[feature];
      const table = (layout.tables + i * layout.tableBytes) >> 2;
      for (let value = 0; value < field.size; value++) floats[table + value] = values[sides[binAt[value]]];
    });
    for (let block = 0; block < this.blockCount; block++) {
      const first = block * this.blockRows;
      const order = layout.order + 2 * first;
      for (let i = 0; i < leafUpdates.length; i++) {
        const { inRow, wide } = layout.places[leafUpdates[i].feature].field;
        const bins = layout.bins + first * layout.stride + inRow;
        const values = layout.tables + i * layout.tableBytes;
        for (let at = 4 * block; at < 4 * block + 4; at += 2) {
          const from = order + 2 * ranges[i][at];
          const to = order + 2 * ranges[i][at + 1];
          if (from === to) continue;
          kernels.addScores(
            from,
            to,
            bins,
            layout.stride,
            wide ? 0xffff : 0xff,
            values,
            layout.scores + 4 * first,
          );
        }
      }
    }
  }

  private take(node: number): Ranges {
    const ranges = this.nodes.get(node)!;
    this.nodes.delete(node);
    return ranges;
  }

  private takeResiduals(first: number, length: number): number {
    const { loss, residualUnit, hessianUnit } = this.spec.objective;
    const { labels, scores, pairs } = this.layout;
    const block = [length, labels + 4 * first, scores + 4 * first, pairs + 8 * first, residualUnit] as const;
    return loss === 'squared'
      ? this.kernels.squaredResiduals(...block, MAX_RESIDUAL)
      : this.kernels.logisticResiduals(...block, MAX_LOG_ODDS, hessianUnit);
  }

  private weigh(first: number, length: number): void {
    const { objective, weights, rows } = this.spec;
    for (let row = first; weights && row < first + length; row++) {
      weighPair(objective, this.words, (this.layout.pairs >> 2) + 2 * row, weights[rows[row]]);
    }
  }

  /** Draws a block's rows, puts those that were drawn first in its order, and returns their number. */
  private draw(first: number, length: number, seed: number): number {
    const { layout, shorts, words } = this;
    const distribution = weightDistribution(this.spec.sampling);
    const start = this.spec.start + first;
    const order = (layout.order >> 1) + first;
    let drawn = 0;
    for (let row = 0, pair = (layout.pairs >> 2) + 2 * first; row < length; row++, pair += 2) {
      const weight = drawWeight(distribution, seed, start + row);
      words[pair] *= weight;
      words[pair + 1] *= weight;
      // Written at both ends of the gap, and kept at one.
      shorts[order + drawn] = shorts[order + length - 1 - (row - drawn)] = row;
      drawn += -weight >>> 31;
    }
    return drawn;
  }

  private measure(block: number, ranges: Ranges, slot: number): void {
    const { layout, kernels } = this;
    const first = block * this.blockRows;
    const from = layout.order + 2 * (first + ranges[4 * block]);
    const to = layout.order + 2 * (first + ranges[4 * block + 1]);
    if (from === to) return;
    const pairs = layout.pairs + 8 * first;
    const bins = layout.bins + first * layout.stride;
    const histogram = layout.histograms + slot * layout.histogramBytes;
    kernels.measureNarrow(from, to, pairs, bins, layout.stride, histogram, layout.narrowCount);
    for (const { inRow, inHistogram } of layout.wideFields) {
      kernels.measureWide(from, to, pairs, bins + inRow, layout.stride, histogram + inHistogram);
    }
  }
}
