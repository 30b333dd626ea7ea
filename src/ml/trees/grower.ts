import type { Tree } from '../predictor';
import { deriveSeed } from '../random';
import { drawTurns, type Turns } from './feature-turns';
import { nodesPerStep } from './histograms/histogram';
import { Scores, type Candidate, type Totals } from './histograms/scores';
import { toSplit, type Split } from './histograms/split';
import type { Division, OpenNode, ShardSpec, TrainingSet } from './shards/shard';
import { addLeaf, emptyTree, splitLeaf } from './tree-builder';

/** Turns the best step for a leaf's rows into the leaf's value. */
type Shrink = (step: number) => number;

/** A leaf that may yet be split. */
interface OpenLeaf extends OpenNode {
  depth: number;
  turns: Turns;
  split: Split | null;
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
  private readonly scores: Scores;
  private readonly batch: number;
  private readonly allFeatures: number[];

  constructor(
    private readonly set: TrainingSet,
    private readonly spec: ShardSpec,
    private readonly maxDepth: number,
  ) {
    this.scores = new Scores(spec.objective, spec.rules);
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
      this.nextTurns({ order: this.allFeatures, due: 0, seed }, 0, 0),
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
      const candidates = this.set.divideAndSearch(divisions);
      candidates.forEach((candidate, i) =>
        waiting.push(this.judge(divisions[i >> 1].children[i & 1], candidate)),
      );
    }
    return growth.tree;
  }

  private nextTurns(turns: Turns, used: number, side: number): Turns {
    return this.spec.rules.featuresPerNode < this.allFeatures.length
      ? drawTurns(turns, used, deriveSeed(turns.seed, side))
      : turns;
  }

  private openLeaf({ tree, shrink }: Growth, totals: Totals, depth: number, turns: Turns): OpenLeaf {
    const { objective, rules } = this.spec;
    // A root is empty when a draw from very few rows takes none.
    const empty = objective.loss === 'squared' ? objective.mean : 0;
    const node = addLeaf(tree, shrink(totals.size > 0 ? this.scores.stepOf(totals) : empty), totals.size);
    const maySplit = depth < this.maxDepth && totals.size >= 2 * rules.minInstancesPerNode;
    const hasGrandchildren = depth + 1 < this.maxDepth;
    return {
      node,
      totals,
      order: maySplit ? turns.order : null,
      hasGrandchildren,
      depth,
      turns,
      split: null,
      gain: 0,
      used: 0,
    };
  }

  /** Gives a leaf its candidate as a split, if that gains enough. */
  private judge(leaf: OpenLeaf, candidate: Candidate | null): OpenLeaf {
    if (!candidate) return leaf;
    const { totals } = leaf;
    const before = this.scores.of(totals.residual, totals.hessian);
    leaf.gain = Math.min((candidate.score - before) * this.scores.gainPerScore, Number.MAX_VALUE);
    leaf.used = candidate.used;
    const gainsEnough =
      candidate.score - before > NOISE * Math.abs(before) &&
      leaf.gain >= this.spec.rules.minInfoGain * totals.size;
    if (gainsEnough) leaf.split = toSplit(candidate, totals, this.spec.bins[candidate.feature]);
    return leaf;
  }

  /** Splits a leaf if it can. It gives the children if one may be split in turn, and otherwise ends the rows' way. */
  private splitOrClose(
    growth: Growth,
    { node, depth, turns, split, gain, used }: OpenLeaf,
  ): [OpenLeaf, OpenLeaf] | null {
    const { tree } = growth;
    if (!split) {
      this.set.updateLeaf({ node, rule: null, values: [tree.value[node], tree.value[node]] });
      return null;
    }
    const { feature, threshold, levels, missingLeft, children } = split;
    const isLast = depth + 1 === this.maxDepth;
    const left = this.openLeaf(
      growth,
      children[0],
      depth + 1,
      isLast ? turns : this.nextTurns(turns, used, 0),
    );
    const right = this.openLeaf(
      growth,
      children[1],
      depth + 1,
      isLast ? turns : this.nextTurns(turns, used, 1),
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
    this.set.updateLeaf({ node, rule: split, values: [tree.value[left.node], tree.value[right.node]] });
    return null;
  }
}
