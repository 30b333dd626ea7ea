import type { Feature, Frame } from '../frame';
import { LEAF, type Tree } from '../predictor';
import { hasKernels } from '../trees/kernels/kernels';
import { compileBlockProgram, type BlockProgram } from './block-program';
import { runBlockProgram } from './block-runner';
import { compileNodeProgram, runNodeProgram, type NodeProgram } from './node-program';
import { Walker } from './walker';

/** Adds each tree's leaf value to a running sum, in the trees' order. */
export interface Ensemble {
  addRow(row: Float64Array, sum: number): number;
  addFrame(frame: Frame, sums: Float64Array): void;
}

export function goesLeft(tree: Tree, node: number, x: number): boolean {
  if (Number.isNaN(x)) return tree.missingLeft[node];
  return tree.levels[node]?.includes(x) ?? x <= tree.threshold[node];
}

export function leafOf(tree: Tree, row: Float64Array): number {
  let node = 0;
  while (tree.feature[node] !== LEAF) {
    node = goesLeft(tree, node, row[tree.feature[node]]) ? tree.left[node] : tree.right[node];
  }
  return node;
}

/** For fewer rows, loading the kernels' memory costs more than it saves. */
const MIN_BLOCK_ROWS = 32;

const prepared = new WeakMap<readonly Tree[], Walker>();

/** Does the long part of `compileEnsemble` beforehand, a tree at each step, for a caller that has others to serve. */
export function* prepareEnsemble(features: readonly Feature[], trees: readonly Tree[]): Iterable<void> {
  const walker = new Walker(features, trees);
  yield* walker.layingOut;
  prepared.set(trees, walker);
}

export function compileEnsemble(features: readonly Feature[], trees: readonly Tree[]): Ensemble {
  if (trees.length === 0) return { addRow: (_row, sum) => sum, addFrame: () => undefined };
  const nodes = trees.reduce((sum, tree) => sum + tree.feature.length, 0);
  // Each form is compiled on first use: many models only ever see single rows, and others only frames.
  let walker = prepared.get(trees);
  let shallow: BlockProgram | null | undefined;
  // A caller who has others to serve cannot wait for the nodes of a large model to be compiled.
  let deep: NodeProgram | null | undefined = walker ? null : undefined;
  function addRow(row: Float64Array, sum: number): number {
    if (!walker) {
      walker = new Walker(features, trees);
      while (!walker.layingOut.next().done);
    }
    return walker.addRow(row, sum);
  }
  return {
    addRow,
    addFrame(frame, sums) {
      if (frame.length >= MIN_BLOCK_ROWS && hasKernels()) {
        if (shallow === undefined) shallow = compileBlockProgram(features, trees);
        if (shallow) return runBlockProgram(shallow, frame, sums);
      }
      // Copying deep trees into the kernels' memory pays only where there are about as many rows as leaves.
      if (frame.length >= Math.max(MIN_BLOCK_ROWS, nodes / trees.length / 2) && hasKernels()) {
        if (deep === undefined) deep = compileNodeProgram(features, trees);
        if (deep) return runNodeProgram(deep, frame, sums);
      }
      const values = new Float64Array(features.length);
      for (let row = 0; row < frame.length; row++) {
        for (let i = 0; i < values.length; i++) values[i] = frame.columns[i][row];
        sums[row] = addRow(values, sums[row]);
      }
    },
  };
}
