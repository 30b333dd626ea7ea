import { LEAF, type Tree } from '../predictor';
import { addLeaf, emptyTree, splitLeaf } from './tree-builder';

/** A tree of means, cut off at a depth. A new leaf has the mean of the rows under it, and all are times `factor`. */
export function pruneToDepth(tree: Tree, maxDepth: number, factor: number): Tree {
  const { feature, threshold, levels, missingLeft, left, right, weight, gain } = tree;
  const means = tree.value.slice();
  for (let node = means.length - 1; node >= 0; node--) {
    if (feature[node] === LEAF) continue;
    const share = weight[right[node]] / weight[node];
    means[node] = means[left[node]] + share * (means[right[node]] - means[left[node]]);
  }
  const pruned = emptyTree();
  function copy(node: number, depth: number): number {
    const copied = addLeaf(pruned, factor * means[node], weight[node]);
    if (feature[node] === LEAF || depth === maxDepth) return copied;
    splitLeaf(pruned, copied, {
      feature: feature[node],
      threshold: threshold[node],
      levels: levels[node],
      missingLeft: missingLeft[node],
      left: copy(left[node], depth + 1),
      right: copy(right[node], depth + 1),
      gain: gain[node],
    });
    return copied;
  }
  copy(0, 0);
  return pruned;
}
