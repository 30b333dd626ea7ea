import { type FeatureBins, MISSING_BIN } from './histograms/binning';
import type { Tree } from '../predictor';
import { deriveSeed } from '../random';
import { drawTurns, type Turns } from './feature-turns';
import { type Histogram, histogramLength, nodesPerStep, subtractFrom } from './histograms/histogram';
import type { Objective } from './histograms/objective';
import { type Division, ROOT, type LeafUpdate } from './shards/shard';
import type { TrainingSet } from './shards/training-set';
import { type SplitRules, Splitter, type Totals } from './splitter';
import { addLeaf, emptyTree, splitLeaf } from './tree-builder';

export interface GrowthRules extends SplitRules {
  maxDepth: number;
}

/** Turns the best step for a leaf's rows into the leaf's value. */
type Shrink = (step: number) => number;

/** A leaf that may yet be split. */
interface OpenLeaf {
  node: number;
  depth: number;
  totals: Totals;
  histogram: Histogram;
  turns: Turns;
}

interface Growth {
  tree: Tree;
  shrink: Shrink;
  leafUpdates: LeafUpdate[];
}

/** A split whose children's histograms are still to come. */
interface PendingSplit {
  parent: OpenLeaf;
  children: [Totals, Totals];
  division: Division;
  turns: Turns[];
}

/** Grows trees from histograms. It never touches a row: the training set does. */
export class Grower {
  private readonly splitter: Splitter;
  private readonly length: number;
  private readonly spare: Histogram[] = [];

  constructor(
    private readonly set: TrainingSet,
    private readonly bins: readonly FeatureBins[],
    private readonly objective: Objective,
    private readonly rules: GrowthRules,
  ) {
    this.splitter = new Splitter(bins, objective, rules);
    this.length = histogramLength(bins);
  }

  /** Grows the tree that was just started. Its values are in the objective's scaled units. */
  async grow(root: Histogram, seed: number, shrink: Shrink): Promise<Tree> {
    const growth: Growth = { tree: emptyTree(), shrink, leafUpdates: [] };
    const totals = this.splitter.totalsOf(root);
    this.addLeaf(growth, totals);
    const order = this.bins.map((_, feature) => feature);
    const turns = this.nextTurns({ order, due: 0, seed }, 0, 0);
    const openLeaves: OpenLeaf[] = [{ node: ROOT, depth: 0, turns, totals, histogram: this.copy(root) }];
    const batch = nodesPerStep(this.bins);
    while (openLeaves.length > 0) {
      // The newest leaves go first, so that few histograms wait at any time.
      const pendingSplits = openLeaves.splice(-batch).flatMap((leaf) => this.open(growth, leaf) ?? []);
      if (growth.leafUpdates.length >= batch) this.set.updateLeaves(growth.leafUpdates.splice(0));
      if (pendingSplits.length === 0) continue;
      const measured = await this.set.divide(pendingSplits.map(({ division }) => division));
      pendingSplits.forEach((pending, i) => {
        openLeaves.push(
          ...this.childrenOf(pending, measured.subarray(i * this.length, (i + 1) * this.length)),
        );
      });
    }
    this.set.updateLeaves(growth.leafUpdates);
    return growth.tree;
  }

  private nextTurns(turns: Turns, used: number, side: number): Turns {
    return this.rules.featuresPerNode < this.bins.length
      ? drawTurns(turns, used, deriveSeed(turns.seed, side))
      : turns;
  }

  private maySplit(depth: number, { size }: Totals): boolean {
    return depth < this.rules.maxDepth && size >= 2 * this.rules.minInstancesPerNode;
  }

  /** Splits a leaf if it can, and closes it unless a child may be split in turn. */
  private open(growth: Growth, leaf: OpenLeaf): PendingSplit | null {
    const { tree, leafUpdates } = growth;
    const { node, depth, totals, histogram } = leaf;
    const split = this.maySplit(depth, totals) && this.splitter.find(histogram, totals, leaf.turns.order);
    if (split) {
      const { feature, threshold, levels, gain, sides, children } = split;
      const [left, right] = children.map((child) => this.addLeaf(growth, child));
      const missingLeft = sides[MISSING_BIN] === 0;
      splitLeaf(tree, node, { feature, threshold, levels, missingLeft, left, right, gain });
      if (children.some((child) => this.maySplit(depth + 1, child))) {
        const measured = children[0].size <= children[1].size ? 0 : 1;
        const turns = [0, 1].map((side) => this.nextTurns(leaf.turns, split.used, side));
        return { parent: leaf, children, turns, division: { node, feature, sides, left, measured } };
      }
      leafUpdates.push({ node, feature, sides, values: [tree.value[left], tree.value[right]] });
    } else {
      const sides = new Uint8Array(this.bins[0].count);
      leafUpdates.push({ node, feature: 0, sides, values: [tree.value[node], tree.value[node]] });
    }
    this.spare.push(histogram);
    return null;
  }

  /** Only the smaller child was measured. The larger has the rest of its parent's histogram. */
  private childrenOf({ parent, children, division, turns }: PendingSplit, measured: Histogram): OpenLeaf[] {
    subtractFrom(parent.histogram, measured);
    return children.map((totals, side) => ({
      node: division.left + side,
      depth: parent.depth + 1,
      totals,
      turns: turns[side],
      histogram: side === division.measured ? this.copy(measured) : parent.histogram,
    }));
  }

  private addLeaf({ tree, shrink }: Growth, totals: Totals): number {
    // A root is empty when a draw from very few rows takes none.
    const empty = this.objective.loss === 'squared' ? this.objective.mean : 0;
    return addLeaf(tree, shrink(totals.size > 0 ? this.splitter.stepOf(totals) : empty), totals.size);
  }

  private copy(histogram: Histogram): Histogram {
    const copy = this.spare.pop() ?? new Float64Array(this.length);
    copy.set(histogram);
    return copy;
  }
}
