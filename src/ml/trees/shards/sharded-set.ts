import { histogramLength, subtractFrom, type Histogram } from '../histograms/histogram';
import type { BestCut, Totals } from '../histograms/split-scorer';
import type { Division, LeafUpdate, OpenNode, ResidualList, Shard, ShardSpec, TrainingSet } from './shard';
import { Splitter } from './splitter';

/**
 * Rows in several shards, whose histograms are added up and searched in JavaScript. It serves tables too large for one
 * WebAssembly memory, where the search is a small part of the work, and machines that cannot run the kernels.
 */
export class ShardedSet implements TrainingSet {
  private readonly splitter: Splitter;
  private readonly length: number;
  private readonly histograms = new Map<number, Histogram>();

  constructor(
    spec: ShardSpec,
    private readonly shards: Shard[],
  ) {
    this.splitter = new Splitter(spec);
    this.length = histogramLength(spec.bins);
  }

  startTree(seed: number, output: number): { root: Totals; loss: number } {
    const started = this.shards.map((shard) => shard.startTree(seed, output));
    const sum = (part: keyof Totals): number => started.reduce((total, { root }) => total + root[part], 0);
    return {
      root: { residual: sum('residual'), hessian: sum('hessian'), size: sum('size') },
      loss: started.reduce((total, { loss }) => total + loss, 0),
    };
  }

  searchRoot(root: OpenNode): BestCut | null {
    return root.order && this.search(root, this.measure(root));
  }

  /** Only the smaller child is measured. The larger has the rest of its parent's histogram. */
  divideAndSearch(divisions: Division[]): (BestCut | null)[] {
    for (const shard of this.shards) shard.divide(divisions);
    return divisions.flatMap(({ node, children }) => {
      const smaller = children[children[0].totals.size <= children[1].totals.size ? 0 : 1];
      const [measured, rest] = [this.measure(smaller), this.histograms.get(node)!];
      this.histograms.delete(node);
      subtractFrom(rest, measured);
      return children.map((child) => this.search(child, child === smaller ? measured : rest));
    });
  }

  divide(divisions: Division[]): void {
    for (const { node } of divisions) this.histograms.delete(node);
    for (const shard of this.shards) shard.divide(divisions);
  }

  listResiduals(node: number, list: ResidualList): void {
    for (const shard of this.shards) shard.listResiduals(node, list);
  }

  updateLeaf(update: LeafUpdate): void {
    this.histograms.delete(update.node);
    for (const shard of this.shards) shard.updateLeaf(update);
  }

  private measure(node: OpenNode): Histogram {
    const sums = new Float64Array(this.length);
    for (const shard of this.shards) shard.measure(node, sums);
    return sums;
  }

  private search({ node, totals, order }: OpenNode, histogram: Histogram): BestCut | null {
    this.histograms.set(node, histogram);
    return order && this.splitter.find(histogram, totals, order);
  }
}
