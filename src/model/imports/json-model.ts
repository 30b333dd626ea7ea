import { readFile, stat } from 'node:fs/promises';
import { InvalidInput, quote, TooLarge, Unprocessable } from '../../common/errors';
import { parseJson } from '../../common/json';
import { LEAF, sumsOf, type Tree } from '../../ml/predictor';
import { parseModelFile, predictorsOf, type ModelFile } from '../model-file';
import type { Limits } from '../../common/settings';
import type { SourceFile } from '../../data/tables/source-file';

/** Far past any tree that is learned. Explaining and printing a tree both recurse. */
const MAX_TREE_DEPTH = 512;

function depthOf({ feature, left, right }: Tree): number {
  const depths = new Uint32Array(feature.length);
  for (let node = 0; node < feature.length; node++) {
    if (feature[node] !== LEAF) depths[left[node]] = depths[right[node]] = depths[node] + 1;
  }
  return depths.reduce((deepest, depth) => Math.max(deepest, depth));
}

async function readJson({ path, name }: SourceFile, limits: Limits): Promise<unknown> {
  if ((await stat(path)).size > limits.modelBytes) {
    throw new TooLarge(
      `${quote(name)} is larger than a model may be: ${limits.modelBytes} bytes (TIPJAR_MAX_MODEL).`,
    );
  }
  const bytes = await readFile(path);
  if (/^\s*\{/.test(bytes.toString('utf8', 0, 1024))) return parseJson(bytes, limits);
  throw new Unprocessable(
    `${quote(name)} is neither a JSON object nor a zip. Send the file from export?format=json, or a zip of a saved Spark PipelineModel.`,
  );
}

export async function readJsonModel(
  file: SourceFile,
  recipe: string | undefined,
  limits: Limits,
): Promise<ModelFile> {
  const model = parseModelFile(await readJson(file, limits));
  if (recipe !== undefined && recipe !== model.recipe) {
    throw new InvalidInput(
      `The model has its own recipe, ${quote(model.recipe)}. Leave out ?recipe, which is for Spark pipelines.`,
    );
  }
  if (
    predictorsOf(model)
      .flatMap(sumsOf)
      .some(({ trees }) => trees.some((tree) => depthOf(tree) > MAX_TREE_DEPTH))
  ) {
    throw new Unprocessable(`The model has a tree that is more than ${MAX_TREE_DEPTH} splits deep.`);
  }
  return model;
}
