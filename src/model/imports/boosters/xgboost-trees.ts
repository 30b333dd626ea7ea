import { z } from 'zod';
import type { Tree } from '../../../ml/predictor';
import { type BoosterNode, buildTree, damaged, numberList, unsupported } from './booster';
import { largestBelowAsSingle } from './floats';

const NO_CHILD = -1;
const list = z.custom<unknown[]>(Array.isArray, 'expected an array');

export const xgboostTreeSchema = z.object({
  left_children: numberList,
  right_children: numberList,
  split_indices: numberList,
  /** A split's limit or a leaf's value. NaN at a categorical split, in XGBoost 1. */
  split_conditions: list,
  /** Booleans or 0 and 1, by the version. */
  default_left: list,
  loss_changes: list,
  sum_hessian: numberList,
  split_type: numberList.default([]),
  categories: numberList.default([]),
  categories_nodes: numberList.default([]),
  categories_segments: numberList.default([]),
  categories_sizes: numberList.default([]),
  tree_param: z.object({ size_leaf_vector: z.coerce.number().default(0) }),
});
type XgboostTree = z.infer<typeof xgboostTreeSchema>;

/** By node: the codes that go right. The nodes' segments follow one another, so no code is copied twice. */
function categorySets({
  categories,
  categories_nodes,
  categories_segments,
  categories_sizes,
}: XgboostTree): Map<number, number[]> {
  let end = 0;
  return new Map(
    categories_nodes.map((node, i) => {
      const [start, size] = [categories_segments[i], categories_sizes[i]];
      if (!(start >= end && size >= 0 && start + size <= categories.length))
        throw damaged('xgboost', "a tree's categories are out of place");
      end = start + size;
      return [node, categories.slice(start, end)];
    }),
  );
}

/** `factor` multiplies the leaves, as dart's weights do. */
export function readXgboostTree(source: XgboostTree, factor: number): Tree {
  if (source.tree_param.size_leaf_vector > 1) {
    throw unsupported(
      'xgboost',
      'trees with a vector in each leaf',
      'Fit it with multi_strategy="one_output_per_tree".',
    );
  }
  const sets = categorySets(source);
  const numberAt = (values: unknown[], id: number) => Math.fround(Number(values[id] ?? NaN));
  return buildTree('xgboost', 0, (id): BoosterNode | undefined => {
    if (!(id in source.left_children)) return undefined;
    const [left, right] = [source.left_children[id], source.right_children[id]];
    const [condition, weight] = [numberAt(source.split_conditions, id), numberAt(source.sum_hessian, id)];
    if (left === NO_CHILD) return { weight, value: factor * condition };
    const split = { weight, feature: source.split_indices[id], gain: numberAt(source.loss_changes, id) };
    const missingLeft = Boolean(source.default_left[id]);
    if (!source.split_type[id])
      return { ...split, threshold: largestBelowAsSingle(condition), missingLeft, left, right };
    // In tipjar the listed levels go left, so the children change places.
    const codes = sets.get(id);
    return codes && { ...split, threshold: 0, codes, missingLeft: !missingLeft, left: right, right: left };
  });
}
