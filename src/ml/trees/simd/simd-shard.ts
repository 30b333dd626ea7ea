import {
  BIN_WIDTH,
  HESSIAN,
  histogramOffsets,
  nodesPerStep,
  RESIDUAL,
  ROWS,
  type Histogram,
} from '../histograms/histogram';
import type { BestCut, Totals } from '../histograms/split-scorer';
import type { Division, LeafUpdate, OpenNode, ResidualList, Shard, TrainingSet } from '../shards/shard';
import { Slots } from './heap';
import type { Layout } from './layout';
import { loadRows } from './loading';
import { Measurer, type Measurement } from './measurer';
import { NodeRows } from './node-rows';
import { BIN_BYTES, OrderTask, taskKinds } from './records';
import { SearchRecords } from './search-records';

const MAX_KEPT_BYTES = 2 ** 28;
/** Keeping a bin and subtracting from it later costs about as much as this many updates of one. */
const UPDATES_PER_KEPT_BIN = 1.5;

/**
 * Rows in WebAssembly memory. As the only shard of a table, it also searches for splits there, and a histogram never
 * leaves the kernels.
 */
export class SimdShard implements Shard, TrainingSet {
  private readonly rows: NodeRows;
  private readonly searches: SearchRecords;
  private readonly measurer: Measurer;
  private readonly slots: Slots;
  /** By node: the address of its histogram, or 0 if it was not kept. */
  private readonly histograms: number[] = [];
  /** Where nodes try only some features, which ones depends on all of them, so whole histograms are searched. */
  private readonly inOrder: boolean;
  private readonly orderTasks: number;
  private readonly orderTaskBytes: number;
  /** A smaller node's children are both measured, which costs less than keeping its histogram. */
  private readonly minKeptSize: number;

  constructor(private readonly layout: Layout) {
    const { spec, heap, stripes, histogramBytes } = layout;
    loadRows(layout);
    this.inOrder = spec.rules.featuresPerNode < spec.bins.length;
    this.rows = new NodeRows(layout);
    this.searches = new SearchRecords(layout, this.inOrder);
    this.measurer = new Measurer(layout, this.searches);
    this.slots = new Slots(heap, histogramBytes);
    this.orderTaskBytes = OrderTask.bytes + 4 * spec.bins.length;
    this.orderTasks = this.inOrder ? heap.take(2 * nodesPerStep(spec.bins) * this.orderTaskBytes) : 0;
    const fields = stripes.reduce((sum, stripe) => sum + stripe.fields.length, 0);
    this.minKeptSize = this.inOrder ? 0 : (UPDATES_PER_KEPT_BIN * histogramBytes) / BIN_BYTES / fields;
  }

  startTree(seed: number, output: number): { root: Totals; loss: number } {
    return this.rows.startTree(seed, output);
  }

  searchRoot(root: OpenNode): BestCut | null {
    this.histograms[root.node] = 0;
    return root.order && this.search([root], [this.plan(root, 0)])[0];
  }

  divideAndSearch(divisions: Division[]): (BestCut | null)[] {
    this.rows.divide(divisions);
    const nodes: OpenNode[] = [];
    const measurements: Measurement[] = [];
    for (const { node, children } of divisions) {
      const parent = this.histograms[node];
      const first = nodes.push(children[0], children[1]) - 2;
      const smaller = first + (children[0].totals.size <= children[1].totals.size ? 0 : 1);
      const larger = smaller ^ 1;
      this.histograms[nodes[smaller].node] = 0;
      this.histograms[nodes[larger].node] = parent;
      if (parent)
        measurements.push(
          this.plan(nodes[smaller], smaller, parent, this.numberSearch(nodes[larger], larger)),
        );
      else for (const i of [larger, smaller]) if (nodes[i].order) measurements.push(this.plan(nodes[i], i));
    }
    return this.search(nodes, measurements);
  }

  updateLeaf(update: LeafUpdate): void {
    this.forget(update.node);
    this.rows.updateLeaf(update);
  }

  divide(divisions: Division[]): void {
    for (const { node, children } of divisions) {
      this.forget(node);
      for (const child of children) this.histograms[child.node] = 0;
    }
    this.rows.divide(divisions);
  }

  listResiduals(node: number, list: ResidualList): void {
    this.rows.listResiduals(node, list);
  }

  measure({ node, totals }: OpenNode, sums: Histogram): void {
    const histogram = this.slots.take();
    this.measurer.run([
      {
        ranges: this.rows.rangesOf(node),
        rows: totals.size,
        histogram,
        parent: 0,
        search: -1,
        siblingSearch: -1,
      },
    ]);
    const { heap, features, spec } = this.layout;
    const { words } = heap;
    const offsets = histogramOffsets(spec.bins);
    features.forEach(({ offset }, feature) => {
      for (
        let at = offsets[feature], word = (histogram + offset) / 4;
        at < offsets[feature + 1];
        at += BIN_WIDTH, word += 4
      ) {
        sums[at + RESIDUAL] += (words[word + 1] | 0) * 2 ** 32 + words[word];
        sums[at + HESSIAN] += (words[word + 3] & 0xff) * 2 ** 32 + words[word + 2];
        sums[at + ROWS] += words[word + 3] >>> 8;
      }
    });
    this.slots.give(histogram);
  }

  private isWorthKeeping({ order, hasGrandchildren, totals }: OpenNode): boolean {
    const hasRoom = this.slots.inUse * this.layout.histogramBytes <= MAX_KEPT_BYTES;
    return order !== null && hasGrandchildren && totals.size >= this.minKeptSize && hasRoom;
  }

  /** The number of the search that goes with measuring a node, or -1. */
  private numberSearch({ order }: OpenNode, number: number): number {
    return order && !this.inOrder ? number : -1;
  }

  private plan(open: OpenNode, number: number, parent = 0, siblingSearch = -1): Measurement {
    const isKept = this.inOrder ? open.order !== null : this.isWorthKeeping(open);
    const histogram = (this.histograms[open.node] = isKept ? this.slots.take() : 0);
    return {
      ranges: this.rows.rangesOf(open.node),
      rows: open.totals.size,
      histogram,
      parent,
      search: this.numberSearch(open, number),
      siblingSearch,
    };
  }

  private search(nodes: OpenNode[], measurements: Measurement[]): (BestCut | null)[] {
    nodes.forEach(({ order, totals }, i) => order && this.searches.prepare(i, totals));
    this.measurer.run(measurements);
    if (this.inOrder) {
      nodes.forEach(({ node, order }, i) => order && this.addOrderTask(i, this.histograms[node], order));
      this.layout.runTasks();
    }
    return nodes.map((open, i) => {
      if (!this.isWorthKeeping(open)) this.forget(open.node);
      return open.order && this.searches.read(i);
    });
  }

  private addOrderTask(search: number, histogram: number, order: readonly number[]): void {
    const { heap, features, spec } = this.layout;
    const { words } = heap;
    const address = this.orderTasks + search * this.orderTaskBytes;
    const [at, list] = [address / 4, address + OrderTask.bytes];
    words[at + OrderTask.histogram] = histogram;
    words[at + OrderTask.search] = this.searches.addressOf(search);
    words[at + OrderTask.order] = list;
    words[at + OrderTask.orderLength] = order.length;
    words[at + OrderTask.wanted] = spec.rules.featuresPerNode;
    for (let i = 0; i < order.length; i++) words[list / 4 + i] = features[order[i]].address;
    this.layout.addTask(taskKinds.order, address);
  }

  private forget(node: number): void {
    if (this.histograms[node]) this.slots.give(this.histograms[node]);
    this.histograms[node] = 0;
  }
}
