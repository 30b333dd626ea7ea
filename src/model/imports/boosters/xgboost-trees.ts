import type { Tree } from '../../../ml/predictor';
import { type BoosterNode, buildTree, damaged, unknownField, unsupported } from './booster';
import { largestBelowAsSingle } from './floats';
import type { XgboostTree } from './xgboost-schema';

const NO_CHILD = -1;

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
  if (source.leaf_weights) throw unknownField('xgboost', 'leaf_weights');
  const otherSplit = source.split_type.find((type) => type !== 0 && type !== 1);
  if (otherSplit !== undefined) throw unknownField('xgboost', `split_type=${otherSplit}`);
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
