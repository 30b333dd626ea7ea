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

/** The path of a field that parsing left out. */
function droppedField(given: unknown, kept: unknown): string | undefined {
  if (typeof given !== 'object' || given === null) return undefined;
  if (Array.isArray(given) && typeof given[0] !== 'object') return undefined;
  for (const [key, value] of Object.entries(given)) {
    if (!Object.hasOwn(kept as object, key)) return key;
    const inner = droppedField(value, (kept as Record<string, unknown>)[key]);
    if (inner !== undefined) return `${key}.${inner}`;
  }
  return undefined;
}

/** What `export?format=json` gave. */
export function readJsonModel(json: unknown, recipe: string | undefined): ImportedModel {
  const model = parseModelFile(json);
  const unknown = droppedField(json, model);
  if (unknown !== undefined) {
    throw new Unprocessable(
      `The model has the field ${quote(unknown)}, which this tipjar does not know and which could change its answers. Upgrade tipjar, or remove the field.`,
    );
  }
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
