import type { Tree } from '../predictor';
import { lossFor } from '../losses';
import { deriveSeed } from '../random';
import { drawOrder, type FeatureOrder } from './feature-order';
import { nodesPerStep } from './histograms/histogram';
import { SplitScorer, type BestCut, type Totals } from './histograms/split-scorer';
import { toSplit, type ChosenSplit } from './histograms/split';
import { QuantileSteps } from './quantile-steps';
import type { Division, OpenNode, ShardSpec, TrainingSet } from './shards/shard';
import { addLeaf, emptyTree, splitLeaf } from './tree-builder';

/** FeatureOrder the best step for a leaf's rows into the leaf's value. */
type Shrink = (step: number) => number;

/** The least and the greatest step that monotone splits above a node leave to its leaves. */
type StepRange = [low: number, high: number];

const within = (step: number, [low, high]: StepRange): number => Math.min(Math.max(step, low), high);

/** A leaf that may yet be split. */
interface OpenLeaf extends OpenNode {
  depth: number;
  range: StepRange;
  draw: FeatureOrder;
  split: ChosenSplit | null;
  gain: number;
  /** How many features of its order its search went through. */
  used: number;
}

interface Growth {
  tree: Tree;
  shrink: Shrink;
}

/** A smaller gain, relative to the node's score, is rounding error. */
const NOISE = 1e-13;

/** Grows trees, many nodes at a step. It never touches a row or a histogram: the training set does. */
export class Grower {
  private readonly scorer: SplitScorer;
  private readonly batch: number;
  private readonly allFeatures: number[];
  private readonly quantileSteps?: QuantileSteps;

  constructor(
    private readonly set: TrainingSet,
    private readonly spec: ShardSpec,
    private readonly maxDepth: number,
  ) {
    this.scorer = new SplitScorer(spec.objective, spec.rules);
    const { leafQuantile } = lossFor(spec.objective.loss);
    this.quantileSteps = leafQuantile === undefined ? undefined : new QuantileSteps(set, spec, leafQuantile);
    this.batch = nodesPerStep(spec.bins);
    this.allFeatures = spec.bins.map((_, feature) => feature);
  }

  /** Grows the tree that was just started. Its values are in the objective's scaled units. */
  grow(totals: Totals, seed: number, shrink: Shrink): Tree {
    const growth: Growth = { tree: emptyTree(), shrink };
    const root = this.openLeaf(
      growth,
      totals,
      0,
      this.nextOrder({ order: this.allFeatures, due: 0, seed }, 0, 0),
      [-Infinity, Infinity],
    );
    const waiting = [this.judge(root, this.set.searchRoot(root))];
    while (waiting.length > 0) {
      const divisions: (Division & { children: [OpenLeaf, OpenLeaf] })[] = [];
      // The newest leaves go first, so that few histograms wait at any time.
      for (const leaf of waiting.splice(-this.batch)) {
        const children = this.splitOrClose(growth, leaf);
        if (children) divisions.push({ node: leaf.node, rule: leaf.split!, children });
      }
      if (divisions.length === 0) continue;
      const cuts = this.set.divideAndSearch(divisions);
      cuts.forEach((cut, i) => waiting.push(this.judge(divisions[i >> 1].children[i & 1], cut)));
    }
    return growth.tree;
  }

  private nextOrder(draw: FeatureOrder, used: number, side: number): FeatureOrder {
    return this.spec.rules.featuresPerNode < this.allFeatures.length
      ? drawOrder(draw, used, deriveSeed(draw.seed, side))
      : draw;
  }

  private openLeaf(
    { tree, shrink }: Growth,
    totals: Totals,
    depth: number,
    draw: FeatureOrder,
    range: StepRange,
  ): OpenLeaf {
    const { objective, rules } = this.spec;
    const node = addLeaf(
      tree,
      shrink(within(totals.size > 0 ? this.scorer.stepOf(totals) : objective.emptyStep, range)),
      totals.size,
    );
    const maySplit = depth < this.maxDepth && totals.size >= 2 * rules.minInstancesPerNode;
    const hasGrandchildren = depth + 1 < this.maxDepth;
    return {
      node,
      totals,
      order: maySplit ? draw.order : null,
      hasGrandchildren,
      depth,
      range,
      draw,
      split: null,
      gain: 0,
      used: 0,
    };
  }

  /** Gives a leaf its best cut as a split, if that gains enough. */
  private judge(leaf: OpenLeaf, cut: BestCut | null): OpenLeaf {
    if (!cut) return leaf;
    const { totals } = leaf;
    const before = this.scorer.of(totals.residual, totals.hessian);
    leaf.gain = Math.min((cut.score - before) * this.scorer.gainPerScore, Number.MAX_VALUE);
    leaf.used = cut.used;
    const gainsEnough =
      cut.score - before > NOISE * Math.abs(before) && leaf.gain >= this.spec.rules.minInfoGain * totals.size;
    if (gainsEnough) leaf.split = toSplit(cut, totals, this.spec.bins[cut.feature]);
    return leaf;
  }

  /** A monotone split parts its node's range of steps, so that no later split can undo its order. */
  private childRanges({ node, range }: OpenLeaf, { feature, children }: ChosenSplit): StepRange[] {
    const sign = this.spec.signs[feature];
    if (sign === 0) return [range, range];
    const [left, right] = children.map((totals) => within(this.scorer.stepOf(totals), range));
    const middle = within(this.quantileSteps?.of(node) ?? (left + right) / 2, range);
    const ranges: StepRange[] = [
      [range[0], middle],
      [middle, range[1]],
    ];
    return sign > 0 ? ranges : ranges.reverse();
  }

  private close({ tree, shrink }: Growth, { node, range }: OpenLeaf): void {
    if (this.quantileSteps) tree.value[node] = shrink(within(this.quantileSteps.of(node), range)) + 0;
    this.set.updateLeaf({ node, rule: null, values: [tree.value[node], tree.value[node]] });
  }

  /** Splits a leaf if it can. It gives the children if one may be split further, and otherwise ends the rows' way. */
  private splitOrClose(growth: Growth, leaf: OpenLeaf): [OpenLeaf, OpenLeaf] | null {
    const { tree } = growth;
    const { node, depth, draw, split, gain, used } = leaf;
    if (!split) {
      this.close(growth, leaf);
      return null;
    }
    const { feature, threshold, levels, missingLeft, children } = split;
    const isLast = depth + 1 === this.maxDepth;
    const ranges = this.childRanges(leaf, split);
    const left = this.openLeaf(
      growth,
      children[0],
      depth + 1,
      isLast ? draw : this.nextOrder(draw, used, 0),
      ranges[0],
    );
    const right = this.openLeaf(
      growth,
      children[1],
      depth + 1,
      isLast ? draw : this.nextOrder(draw, used, 1),
      ranges[1],
    );
    splitLeaf(tree, node, {
      feature,
      threshold,
      levels,
      missingLeft,
      left: left.node,
      right: right.node,
      gain,
    });
    if (left.order || right.order) return [left, right];
    if (this.quantileSteps) {
      this.set.divide([{ node, rule: split, children: [left, right] }]);
      for (const child of [left, right]) this.close(growth, child);
    } else
      this.set.updateLeaf({ node, rule: split, values: [tree.value[left.node], tree.value[right.node]] });
    return null;
  }
}
