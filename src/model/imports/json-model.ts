import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import { LEAF, sumsOf, type Tree } from '../../ml/predictor';
import { parseModelFile, predictorsOf } from '../model-file';
import { MAX_TREE_DEPTH } from './boosters/booster';
import type { ImportedModel } from '../imported-model';

function depthOf({ feature, left, right }: Tree): number {
  const depths = new Uint32Array(feature.length);
  for (let node = 0; node < feature.length; node++) {
    if (feature[node] !== LEAF) depths[left[node]] = depths[right[node]] = depths[node] + 1;
  }
  return depths.reduce((deepest, depth) => Math.max(deepest, depth));
}

/** What `export?format=json` gave. */
export function readJsonModel(json: unknown, recipe: string | undefined): ImportedModel {
  const model = parseModelFile(json);
  if (recipe !== undefined && recipe !== model.recipe) {
    throw new InvalidInput(
      `The model has its own recipe, ${quote(model.recipe)}. Leave out ?recipe, which is for Spark pipelines.`,
    );
  }
  const sums = predictorsOf(model).flatMap(sumsOf);
  if (sums.some(({ trees }) => trees.some((tree) => depthOf(tree) > MAX_TREE_DEPTH))) {
    throw new Unprocessable(`The model has a tree that is more than ${MAX_TREE_DEPTH} splits deep.`);
  }
  return { model, params: {}, warnings: model.notices ?? [] };
}
