import { z } from 'zod';
import { quote, Unprocessable } from '../../../common/errors';
import type { Params } from '../../../ml/algorithm';
import { LEAF, type Tree } from '../../../ml/predictor';
import type { Link, Task } from '../../../ml/task';
import { emptyTree } from '../../../ml/trees/tree-builder';
import type { ModelFile } from '../../model-file';

/** Far past any tree that is learned. Explaining and printing a tree both recurse. */
export const MAX_TREE_DEPTH = 512;

/** One input of a booster, as its file describes it. */
export interface BoosterInput {
  name?: string;
  /** Whether its values are the codes of categories. */
  isCategorical: boolean;
  /** The categories by their codes, if the file has them. */
  names?: string[];
  /** Why the file's names cannot be used, so that the request must give them. */
  namesFault?: string;
  /** Codes that training saw, beside those in the splits. */
  codes?: number[];
  isBoolean?: boolean;
  /** Numbers that the library takes for missing. */
  missing?: string[];
  /** The least and the greatest number that training saw. */
  range?: [number, number];
  /** Whether its values are rounded to float32 before the library sees them. */
  isSingle?: boolean;
}

/** An XGBoost or LightGBM model. Its trees are tipjar's, but their `levels` are still the library's codes. */
export interface Booster {
  library: 'xgboost' | 'lightgbm';
  task: Task;
  link: Link;
  scale?: number;
  threshold?: number;
  inputs: BoosterInput[];
  /** The categories of some inputs, in the inputs' order, where the file does not say of which. */
  categoryLists?: string[][];
  /** One for each class, or one in all. */
  sums: { intercept: number; trees: Tree[] }[];
  /** Whether a code that no split lists goes another way than a missing value may. */
  unseenIsNotMissing: boolean;
  classes?: string[];
  /** Whether the classes were text in Python. */
  textClasses?: boolean;
  /** What the library's own `predict` gives for a classifier. */
  predicts: 'classes' | NonNullable<ModelFile['invocations']>;
  params: Params;
  warnings: string[];
}

export type BoosterNode = { weight: number } & (
  | { value: number }
  | {
      feature: number;
      threshold: number;
      codes?: number[];
      missingLeft: boolean;
      left: number;
      right: number;
      gain: number;
    }
);

const titles = { xgboost: 'XGBoost', lightgbm: 'LightGBM' };

export function damaged(library: Booster['library'], fault: string): Unprocessable {
  return new Unprocessable(
    `The ${titles[library]} model is damaged or incomplete: ${fault}. Save it again with save_model.`,
  );
}

export function unsupported(library: Booster['library'], what: string, remedy: string): Unprocessable {
  return new Unprocessable(
    `tipjar cannot serve this ${titles[library]} model exactly: it has ${what}. ${remedy}`,
  );
}

export function unknownField(library: Booster['library'], field: string): Unprocessable {
  return unsupported(
    library,
    `${quote(field)}, which tipjar does not know and which could change its answers`,
    `Upgrade tipjar, or fit the model with an earlier ${titles[library]}.`,
  );
}

export function unknownObjective(
  library: Booster['library'],
  name: string,
  known: Iterable<string>,
): Unprocessable {
  return unsupported(
    library,
    `the ${name.includes('rank') ? 'ranking ' : ''}objective ${quote(name)}`,
    `Fit it with one of ${[...known].join(', ')}.`,
  );
}

/** `value` as the schema reads it, or a refusal that names the first field at fault. */
export function readAs<T>(library: Booster['library'], schema: z.ZodType<T>, value: unknown): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const { issues } = parsed.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) throw unknownField(library, [...unknown.path, unknown.keys[0]].join('.'));
  throw damaged(library, `at "${issues[0].path.join('.')}", ${issues[0].message}`);
}

/** An array of any length, checked without the copy and the issue lists that `z.array` would make. */
export const numberList = z.custom<number[]>(
  (value) => Array.isArray(value) && value.every((each) => typeof each === 'number'),
  'expected an array of numbers',
);

/** The tree under `root`, in the order that tipjar stores. `nodeAt` gives undefined for an id that is no node. */
export function buildTree(
  library: Booster['library'],
  root: number,
  nodeAt: (id: number) => BoosterNode | undefined,
): Tree {
  const tree = emptyTree();
  const seen = new Set<number>();
  function add(id: number, depth: number): number {
    const node = seen.has(id) ? undefined : nodeAt(id);
    if (!node) throw damaged(library, "a tree's nodes do not form a tree");
    if (depth > MAX_TREE_DEPTH)
      throw unsupported(library, `a tree more than ${MAX_TREE_DEPTH} splits deep`, 'Fit it with max_depth.');
    seen.add(id);
    const split = 'feature' in node ? node : undefined;
    const at = tree.feature.push(split?.feature ?? LEAF) - 1;
    tree.threshold.push(split && !split.codes ? split.threshold : 0);
    tree.levels.push(split?.codes ?? null);
    tree.missingLeft.push(split?.missingLeft ?? false);
    tree.value.push('value' in node ? node.value : 0);
    tree.weight.push(node.weight);
    tree.gain.push(Math.max(0, split?.gain ?? 0));
    tree.left.push(0);
    tree.right.push(0);
    if (split) {
      if (!(split.feature >= 0)) throw damaged(library, 'a split has no feature');
      tree.left[at] = add(split.left, depth + 1);
      tree.right[at] = add(split.right, depth + 1);
    }
    return at;
  }
  add(root, 0);
  return tree;
}
