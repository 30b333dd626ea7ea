import type { Feature, Frame } from '../frame';
import { LEAF, type Tree } from '../predictor';
import { rankAmong } from '../trees/histograms/binning';
import { Arena } from '../trees/kernels/kernels';
import { BLOCK_ROWS } from './block-program';
import { addEdges, codeValues, type ColumnCoding } from './column-coding';
import { loadKernels, MemoryImage } from './kernel-memory';
import { thresholdsByFeature } from './lanes';

/** As in `assembly/scoring.ts`. */
const [COLUMN, SIDES, LEFT, NODE_WORDS] = [0, 1, 2, 4];
const NODE_BYTES = 4 * NODE_WORDS;
const COLUMN_BYTES = 4 * BLOCK_ROWS;
const MAX_SIDES_BYTES = 2 ** 24;

/**
 * Trees of any depth as data for the kernels. A node names a column of codes, and a table that holds, for each code,
 * the distance from the left child to the next node. The nodes are at address 0, and a leaf is its own left child.
 */
export interface NodeProgram {
  image: Uint8Array;
  codings: ColumnCoding[];
  values: number;
  trees: { root: number; depth: number }[];
}

/** Turns splits into columns and tables. */
class Splits {
  readonly codings: ColumnCoding[] = [];
  /** A table that sends every code left. */
  readonly allLeft: number;
  /** Beyond `MAX_SIDES_BYTES` no more tables are made, and the program is of no use. */
  sidesBytes = 0;
  private readonly thresholds: Float64Array[];
  /** All splits of numbers read one table, which is 0 before this address and one node from it on. */
  private readonly step: number;
  private readonly columns = new Map<number, number>();
  private readonly sets = new Map<string, number>();

  constructor(
    private readonly features: readonly Feature[],
    trees: readonly Tree[],
    private readonly image: MemoryImage,
  ) {
    this.thresholds = thresholdsByFeature(features, trees);
    const codes = features.reduce(
      (most, feature, i) =>
        Math.max(most, 1 + (feature.kind === 'category' ? feature.levels : this.thresholds[i]).length),
      0,
    );
    this.allLeft = image.add(new Uint8Array(2 * codes).fill(NODE_BYTES, codes));
    this.step = this.allLeft + codes;
  }

  /** A number has a column in which a missing value is below all thresholds, and one in which it is above them. */
  columnOf(tree: Tree, node: number): number {
    const feature = tree.feature[node];
    const spec = this.features[feature];
    const isLow = spec.kind === 'number' && tree.missingLeft[node];
    const key = 2 * feature + Number(isLow);
    if (!this.columns.has(key)) {
      const edges = addEdges(this.image, spec.kind === 'number' ? this.thresholds[feature] : null);
      const missing = isLow ? 0 : (spec.kind === 'number' ? this.thresholds[feature] : spec.levels).length;
      this.columns.set(key, COLUMN_BYTES * this.codings.length);
      this.codings.push({ feature, missing, edges });
    }
    return this.columns.get(key)!;
  }

  sidesOf(tree: Tree, node: number): number {
    const feature = tree.feature[node];
    const spec = this.features[feature];
    if (spec.kind === 'number')
      return this.step - 1 - rankAmong(this.thresholds[feature], tree.threshold[node]);
    const levels = tree.levels[node] ?? [];
    const key = `${feature} ${tree.missingLeft[node]} ${levels.join()}`;
    if (!this.sets.has(key)) {
      this.sidesBytes += spec.levels.length + 1;
      if (this.sidesBytes > MAX_SIDES_BYTES) return this.allLeft;
      const sides = new Uint8Array(spec.levels.length + 1).fill(NODE_BYTES);
      for (const level of levels) sides[level] = 0;
      if (tree.missingLeft[node]) sides[spec.levels.length] = 0;
      this.sets.set(key, this.image.add(sides));
    }
    return this.sets.get(key)!;
  }
}

/** Writes a tree from node number `root` on, breadth first so that children are adjacent. Gives its depth. */
function layOut(tree: Tree, root: number, splits: Splits, nodes: Uint32Array, values: Float64Array): number {
  const queue = new Uint32Array(tree.feature.length);
  let depth = 0;
  for (let i = 0, end = 1, levelEnd = 1; i < end; i++) {
    if (i === levelEnd) {
      depth++;
      levelEnd = end;
    }
    const node = queue[i];
    const at = NODE_WORDS * (root + i);
    const isLeaf = tree.feature[node] === LEAF;
    nodes[at + COLUMN] = isLeaf ? 0 : splits.columnOf(tree, node);
    nodes[at + SIDES] = isLeaf ? splits.allLeft : splits.sidesOf(tree, node);
    nodes[at + LEFT] = NODE_BYTES * (root + (isLeaf ? i : end));
    values[root + i] = tree.value[node];
    if (isLeaf) continue;
    queue[end++] = tree.left[node];
    queue[end++] = tree.right[node];
  }
  return depth;
}

/** Null where very many different sets of levels would take too much memory. */
export function compileNodeProgram(features: readonly Feature[], trees: readonly Tree[]): NodeProgram | null {
  const size = trees.reduce((sum, tree) => sum + tree.feature.length, 0);
  const [nodes, values] = [new Uint32Array(NODE_WORDS * size), new Float64Array(size)];
  const image = new MemoryImage();
  image.add(nodes);
  const program = { values: image.add(values), trees: [] as NodeProgram['trees'] };
  const splits = new Splits(features, trees, image);
  let root = 0;
  for (const tree of trees) {
    program.trees.push({ root: NODE_BYTES * root, depth: layOut(tree, root, splits, nodes, values) });
    if (splits.sidesBytes > MAX_SIDES_BYTES) return null;
    root += tree.feature.length;
  }
  return { ...program, image: image.toBytes(), codings: splits.codings };
}

/** Adds the trees' values to `sums`, a block of rows at a time. */
export function runNodeProgram(program: NodeProgram, frame: Frame, sums: Float64Array): void {
  const { image, codings, trees } = program;
  const arena = new Arena(image.length);
  const values = arena.take(8 * BLOCK_ROWS);
  const states = arena.take(4 * BLOCK_ROWS);
  const codes = arena.take(codings.length * COLUMN_BYTES);
  const { kernels, buffer } = loadKernels(image, arena.size);
  const staged = new Float64Array(buffer, values, BLOCK_ROWS);

  for (let first = 0; first < frame.length; first += BLOCK_ROWS) {
    const end = Math.min(first + BLOCK_ROWS, frame.length);
    const rows = (end - first + 3) & ~3;
    codings.forEach((coding, i) => {
      staged.set(frame.columns[coding.feature].subarray(first, end));
      codeValues(kernels, coding, rows, values, codes + i * COLUMN_BYTES);
    });
    staged.set(sums.subarray(first, end));
    for (const { root, depth } of trees)
      kernels.walkNodes(rows, root, depth, codes, states, program.values, values);
    sums.set(staged.subarray(0, end - first), first);
  }
}
