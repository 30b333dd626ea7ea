import type { Feature } from '../frame';
import { LEAF, type Tree } from '../predictor';
import { CELL_EXITS, type Cell, type CelledTree, cutIntoCells, depthOf } from './cells';
import { addEdges, type ColumnCoding } from './column-coding';
import { MemoryImage } from './kernel-memory';
import { type Coding, Lanes, NEVER, type Test } from './lanes';

export const BLOCK_ROWS = 512;
/** The trees that `addLeafValues` takes at once. */
export const TREES_PER_PASS = 4;
/** As in `assembly/scoring.ts`. */
const CELL_BYTES = 48;
const MAX_LANES = 4096;
/** What one step of the walker costs, in lanes. */
const LANES_PER_STEP = 4;

interface CodingStep extends ColumnCoding {
  lanes: { lane: number; table: number }[];
}

/** Trees as data for the kernels. `image` goes at address 0, and the addresses here point into it. */
export interface BlockProgram {
  image: Uint8Array;
  laneCount: number;
  codings: CodingStep[];
  trees: { cells: number; cellCount: number; values: number }[];
}

function encodeCells(cells: Cell[], testOf: (node: number) => Test): DataView {
  const view = new DataView(new ArrayBuffer(cells.length * CELL_BYTES));
  cells.forEach(({ entrance, splits }, i) => {
    const at = i * CELL_BYTES;
    splits.forEach((node, split) => {
      const { lane, cut } = node === LEAF ? NEVER : testOf(node);
      view.setUint32(at + 4 * split, lane * BLOCK_ROWS, true);
      view.setInt8(at + 32 + split, cut);
    });
    view.setUint8(at + 39, entrance);
    view.setUint8(at + 40, i * CELL_EXITS - entrance);
    view.setUint8(at + 41, 2);
  });
  return view;
}

function encodeCoding({ edges, missing, lanes }: Coding, feature: number, image: MemoryImage): CodingStep {
  return {
    feature,
    missing,
    edges: addEdges(image, edges),
    lanes: Array.from(lanes.values(), ({ lane, table }) => ({ lane, table: image.add(table) })),
  };
}

/** Null where walking each row is quicker: for large trees, or very many different sets of levels. */
export function compileBlockProgram(
  features: readonly Feature[],
  trees: readonly Tree[],
): BlockProgram | null {
  const celledTrees: CelledTree[] = [];
  for (const tree of trees) {
    const celled = cutIntoCells(tree);
    if (!celled) return null;
    celledTrees.push(celled);
  }
  const steps = trees.reduce((sum, tree) => sum + depthOf(tree), 0);
  const lanes = new Lanes(features, trees);
  const image = new MemoryImage();
  const encoded: BlockProgram['trees'] = [];
  for (const [i, celled] of celledTrees.entries()) {
    const cells = image.add(encodeCells(celled.cells, (node) => lanes.testOf(trees[i], node)));
    if (lanes.count > Math.min(MAX_LANES, LANES_PER_STEP * steps)) return null;
    encoded.push({ cells, cellCount: celled.cells.length, values: image.add(celled.values) });
  }
  // With no cell, every row stays in its starting state. Adding -0 changes no sum.
  const padding = { cells: 0, cellCount: 0, values: image.add(new Float64Array(256).fill(-0)) };
  while (encoded.length % TREES_PER_PASS !== 0) encoded.push(padding);
  const codings = lanes.codings.flatMap((coding, feature) =>
    coding.lanes.size > 0 ? encodeCoding(coding, feature, image) : [],
  );
  return { image: image.toBytes(), laneCount: Math.max(1, lanes.count), codings, trees: encoded };
}
