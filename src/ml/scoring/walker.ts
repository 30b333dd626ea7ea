import type { Feature } from '../frame';
import { LEAF, type Tree } from '../predictor';

const SLOT = 0;
const LEFT = 1;
const SET = 2;
const NODE_WIDTH = 4;
const NO_SET = -1;
/** Trees that are walked side by side, so that one's loads overlap with the others'. */
const ABREAST = 4;

/** Scores one row at a time, without allocating, and with no branch on the outcome of a split. */
export class Walker {
  /** Lays out one more tree at each step. It must have ended before a row is scored. */
  readonly layingOut: Iterator<void> & Iterable<void>;
  /** Children are adjacent. A leaf is its own left child, and nothing passes its threshold. */
  private readonly nodes: Int32Array;
  private readonly thresholds: Float64Array;
  private readonly values: Float64Array;
  /** For each categorical split, a bit for missing and then one for each level: 1 goes right. */
  private sets = new Int32Array();
  private readonly roots: Int32Array;
  /** The depth of the deepest of each `ABREAST` trees. */
  private readonly depths: Int32Array;
  /** Two for each number, with a missing one below and above all thresholds; a category's place in a set. */
  private readonly slots: Float64Array;
  /** -1 for a number. */
  private readonly levelCounts: Int32Array;

  constructor(features: readonly Feature[], trees: readonly Tree[]) {
    // Node 0 pads the last trees. Its value is -0, which changes no sum.
    const size = trees.reduce((sum, tree) => sum + tree.feature.length, 1);
    this.nodes = new Int32Array(size * NODE_WIDTH);
    this.thresholds = new Float64Array(size).fill(Infinity);
    this.values = new Float64Array(size).fill(-0);
    this.depths = new Int32Array(Math.ceil(trees.length / ABREAST));
    this.roots = new Int32Array(this.depths.length * ABREAST);
    this.slots = new Float64Array(2 * features.length);
    this.levelCounts = Int32Array.from(features, (f) => (f.kind === 'category' ? f.levels.length : -1));
    this.nodes[SET] = NO_SET;
    this.layingOut = this.layOutAll(trees);
  }

  private *layOutAll(trees: readonly Tree[]): Generator<void> {
    const sets: number[] = [];
    let root = 1;
    for (const [i, tree] of trees.entries()) {
      const group = Math.floor(i / ABREAST);
      this.roots[i] = root;
      this.depths[group] = Math.max(this.depths[group], this.layOut(tree, root, sets));
      root += tree.feature.length;
      yield;
    }
    this.sets = Int32Array.from(sets);
  }

  addRow(row: Float64Array, start: number): number {
    const { slots, levelCounts, roots, depths, values } = this;
    for (let feature = 0; feature < levelCounts.length; feature++) {
      const x = row[feature];
      if (levelCounts[feature] >= 0) slots[2 * feature] = x < levelCounts[feature] ? x + 1 : 0;
      else {
        slots[2 * feature] = Number.isNaN(x) ? -Infinity : x;
        slots[2 * feature + 1] = Number.isNaN(x) ? Infinity : x;
      }
    }
    let sum = start;
    for (let group = 0; group < depths.length; group++) {
      let a = roots[ABREAST * group];
      let b = roots[ABREAST * group + 1];
      let c = roots[ABREAST * group + 2];
      let d = roots[ABREAST * group + 3];
      for (let depth = depths[group]; depth > 0; depth--) {
        a = this.step(a);
        b = this.step(b);
        c = this.step(c);
        d = this.step(d);
      }
      sum = sum + values[a] + values[b] + values[c] + values[d];
    }
    return sum;
  }

  private step(node: number): number {
    const { nodes } = this;
    const at = node << 2;
    const x = this.slots[nodes[at + SLOT]];
    const set = nodes[at + SET];
    return (
      (nodes[at + LEFT] + (set < 0 ? +(x > this.thresholds[node]) : (this.sets[set + (x >> 5)] >> x) & 1)) | 0
    );
  }

  /** Writes a tree breadth first from `root`, and returns its depth. */
  private layOut(tree: Tree, root: number, sets: number[]): number {
    const queue = [{ node: 0, depth: 0 }];
    for (let i = 0; i < queue.length; i++) {
      const { node, depth } = queue[i];
      const [feature, levels] = [tree.feature[node], tree.levels[node]];
      const at = (root + i) * NODE_WIDTH;
      this.nodes[at + SET] = levels ? sets.length : NO_SET;
      if (feature === LEAF) {
        this.nodes[at + LEFT] = root + i;
        this.values[root + i] = tree.value[node];
        continue;
      }
      this.nodes[at + SLOT] = 2 * feature + (levels || tree.missingLeft[node] ? 0 : 1);
      this.nodes[at + LEFT] = root + queue.length;
      this.thresholds[root + i] = tree.threshold[node];
      queue.push({ node: tree.left[node], depth: depth + 1 }, { node: tree.right[node], depth: depth + 1 });
      if (!levels) continue;
      const set = sets.length;
      for (let bit = 0; bit <= this.levelCounts[feature]; bit += 32) sets.push(-1);
      if (tree.missingLeft[node]) sets[set] &= ~1;
      for (const level of levels) sets[set + ((level + 1) >> 5)] &= ~(1 << (level + 1));
    }
    return queue[queue.length - 1].depth;
  }
}
