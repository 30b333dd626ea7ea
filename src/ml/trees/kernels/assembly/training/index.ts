// The training kernels. They run on a memory that threads share, and each task writes only its own part of it.
import { workOnBlock } from './blocks';
import { measurePart } from './measure';
import { measureAndSearch, searchInOrder } from './nodes';
import { codeField, transposeStripe } from './loading';
import { BlockTask, CodeTask, NodeTask, OrderTask, PartTask, TransposeTask, Workspace } from './records';

export { writeShuffles, writeThresholdSides } from './partition';

/** The kinds are numbered as in `taskKinds` of ../../../simd/records.ts. */
export function runTask(kind: u32, task: usize, workspace: Workspace): void {
  if (kind === 0) workOnBlock(changetype<BlockTask>(task), workspace);
  else if (kind === 1) measurePart(changetype<PartTask>(task), workspace);
  else if (kind === 2) measureAndSearch(changetype<NodeTask>(task), workspace);
  else if (kind === 3) searchInOrder(changetype<OrderTask>(task), workspace);
  else if (kind === 4) codeField(changetype<CodeTask>(task));
  else if (kind === 5) transposeStripe(changetype<TransposeTask>(task));
  else unreachable();
}
