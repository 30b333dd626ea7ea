import { LEAF, type Tree } from '../predictor';

const CELL_DEPTH = 3;
export const CELL_SPLITS = 7;
export const CELL_EXITS = 8;
/** A row's state is a byte: the last exit that it took, or this before the first. */
const START = 0xff;
const MAX_CELLS = 31;

/** Three levels of a tree, which the kernel evaluates whole. The exits of cell `i` are numbered from `8 * i`. */
export interface Cell {
  /** The state of the rows that enter it. */
  entrance: number;
  /** The tree's nodes in heap order; `LEAF` where there is no split, and every row goes left. */
  splits: number[];
}

export interface CelledTree {
  cells: Cell[];
  /** The value of the leaf at each exit. */
  values: Float64Array;
}

export function depthOf(tree: Tree): number {
  const depths = new Uint32Array(tree.feature.length);
  tree.feature.forEach((feature, node) => {
    if (feature !== LEAF) depths[tree.left[node]] = depths[tree.right[node]] = depths[node] + 1;
  });
  return depths.reduce((deepest, depth) => Math.max(deepest, depth));
}

/** Null if the tree has too many exits for a byte. */
export function cutIntoCells(tree: Tree): CelledTree | null {
  const cells: Cell[] = [];
  const values: number[] = [];
  // The top cell takes the odd levels, so that the many cells at the bottom are full.
  const queue = [{ root: 0, entrance: START, depth: depthOf(tree) % CELL_DEPTH || CELL_DEPTH }];
  for (const { root, entrance, depth } of queue) {
    if (queue.length > MAX_CELLS) return null;
    const heap = [root];
    const splits: number[] = [];
    for (let i = 0; i < CELL_SPLITS; i++) {
      const node = heap[i];
      const isSplit = node !== LEAF && tree.feature[node] !== LEAF && i + 1 < 2 ** depth;
      splits.push(isSplit ? node : LEAF);
      heap.push(isSplit ? tree.left[node] : node, isSplit ? tree.right[node] : LEAF);
    }
    cells.push({ entrance, splits });
    for (const node of heap.slice(CELL_SPLITS)) {
      if (node !== LEAF && tree.feature[node] !== LEAF) {
        queue.push({ root: node, entrance: values.length, depth: CELL_DEPTH });
      }
      values.push(node === LEAF ? 0 : tree.value[node]);
    }
  }
  return { cells, values: Float64Array.from(values) };
}
