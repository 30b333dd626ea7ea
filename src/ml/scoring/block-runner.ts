import type { Frame } from '../frame';
import { Arena } from '../trees/kernels/kernels';
import { BLOCK_ROWS, type BlockProgram, TREES_PER_PASS } from './block-program';
import { codeValues } from './column-coding';
import { loadKernels } from './kernel-memory';

/** Adds the trees' values to `sums`, a block of rows at a time. */
export function runBlockProgram(program: BlockProgram, frame: Frame, sums: Float64Array): void {
  const { image, laneCount, codings, trees } = program;
  const arena = new Arena(image.length);
  const values = arena.take(8 * BLOCK_ROWS);
  const codes = arena.take(4 * BLOCK_ROWS);
  const states = arena.take(TREES_PER_PASS * BLOCK_ROWS);
  const lanes = arena.take(laneCount * BLOCK_ROWS);
  const { kernels, buffer } = loadKernels(image, arena.size);
  const staged = new Float64Array(buffer, values, BLOCK_ROWS);

  for (let first = 0; first < frame.length; first += BLOCK_ROWS) {
    const end = Math.min(first + BLOCK_ROWS, frame.length);
    // The rows that fill the last vector hold stale values. Any value has a code, and their sums are dropped.
    const rows = (end - first + 15) & ~15;
    for (const coding of codings) {
      staged.set(frame.columns[coding.feature].subarray(first, end));
      codeValues(kernels, coding, rows, values, codes);
      for (const { lane, table } of coding.lanes)
        kernels.lookUp(rows, codes, table, lanes + lane * BLOCK_ROWS);
    }
    staged.set(sums.subarray(first, end));
    for (let i = 0; i < trees.length; i += TREES_PER_PASS) {
      for (let k = 0; k < TREES_PER_PASS; k++) {
        kernels.walkCells(rows, trees[i + k].cells, trees[i + k].cellCount, lanes, states + k * BLOCK_ROWS);
      }
      kernels.addLeafValues(
        rows,
        states,
        BLOCK_ROWS,
        trees[i].values,
        trees[i + 1].values,
        trees[i + 2].values,
        trees[i + 3].values,
        values,
      );
    }
    sums.set(staged.subarray(0, end - first), first);
  }
}
