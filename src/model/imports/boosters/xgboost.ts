import { isUtf8 } from 'node:buffer';
import { z } from 'zod';
import { quote } from '../../../common/errors';
import { toStrictJson } from '../../../common/json';
import { MAX_CLASSES } from '../../../ml/task';
import {
  type Booster,
  type BoosterInput,
  damaged,
  numberList,
  OTHER_OBJECTIVE,
  readAs,
  unsupported,
} from './booster';
import { readXgboostTree, xgboostTreeSchema } from './xgboost-trees';

const count = z.coerce.number().int().nonnegative();
const label = z.union([z.string(), z.number(), z.boolean()]).transform(String);

const headSchema = z.object({
  version: numberList,
  learner: z.object({
    attributes: z.record(z.string(), z.string()).default({}),
    feature_names: z.array(z.string()).default([]),
    feature_types: z.array(z.string()).default([]),
    learner_model_param: z.object({
      base_score: z.string(),
      num_class: count,
      num_feature: count.min(1),
      num_target: count.default(1),
    }),
    objective: z.object({ name: z.string() }),
    gradient_booster: z.looseObject({ name: z.string(), weight_drop: numberList.optional() }),
  }),
});
type Head = z.infer<typeof headSchema>;

const forestSchema = z.object({
  model: z.object({
    trees: z.array(xgboostTreeSchema),
    /** The class that each tree adds to. */
    tree_info: numberList,
    iteration_indptr: numberList.optional(),
    gbtree_model_param: z.object({ num_trees: count, num_parallel_tree: count.optional() }),
    cats: z
      .object({ enc: z.array(z.object({ offsets: numberList.optional(), values: numberList })) })
      .optional(),
  }),
});
type Forest = z.infer<typeof forestSchema>['model'];

/** What the scikit-learn wrapper saves. XGBoost 1 has the last two. */
const wrapperSchema = z.object({
  _estimator_type: z.string().optional(),
  missing: z.number().nullish(),
  classes_: z.array(label).optional(),
});

const regression = { task: 'regression', link: 'identity' } as const;
const logarithmic = { task: 'regression', link: 'log' } as const;
const multiclass = { task: 'multiclass', link: 'softmax' } as const;
const objectives = new Map<string, Pick<Booster, 'task' | 'link'>>(
  Object.entries({
    'reg:squarederror': regression,
    'reg:linear': regression,
    'reg:squaredlogerror': regression,
    'reg:pseudohubererror': regression,
    'reg:absoluteerror': regression,
    'reg:quantileerror': regression,
    'binary:logitraw': regression,
    'reg:logistic': { task: 'regression', link: 'logit' },
    'binary:logistic': { task: 'binary', link: 'logit' },
    'count:poisson': logarithmic,
    'reg:gamma': logarithmic,
    'reg:tweedie': logarithmic,
    'multi:softprob': multiclass,
    'multi:softmax': multiclass,
  }),
);

export const isXgboost = (json: unknown): boolean =>
  typeof json === 'object' && json !== null && 'learner' in json;

function requireServable({ learner }: Head): Pick<Booster, 'task' | 'link'> {
  const { name } = learner.objective;
  const objective = objectives.get(name);
  if (!objective) {
    throw unsupported(
      'xgboost',
      `the ${name.startsWith('rank:') ? 'ranking ' : ''}objective ${quote(name)}`,
      OTHER_OBJECTIVE,
    );
  }
  if (!['gbtree', 'dart'].includes(learner.gradient_booster.name)) {
    throw unsupported(
      'xgboost',
      `the booster ${quote(learner.gradient_booster.name)}`,
      'Fit it with booster="gbtree", or train a linear model here.',
    );
  }
  const { num_target: targets, num_class: classes } = learner.learner_model_param;
  if (targets > 1)
    throw unsupported('xgboost', `${targets} targets or quantiles`, 'Fit and import a model for each.');
  if (classes > MAX_CLASSES)
    throw unsupported('xgboost', `${classes} classes`, `Merge them into ${MAX_CLASSES} or fewer.`);
  return objective;
}

/** The base score is stored after the link, except among several classes. Since XGBoost 3.1 it is a list. */
function interceptsOf(baseScore: string, link: Booster['link'], sums: number): number[] {
  const scores = baseScore
    .replace(/[[\]]/g, '')
    .split(',')
    .map((text) => Math.fround(Number.parseFloat(text)));
  if (scores.length !== 1 && scores.length !== sums)
    throw damaged('xgboost', 'its base scores do not match its classes');
  return Array.from({ length: sums }, (_, k) => {
    const score = scores[k % scores.length];
    if (link === 'logit') return Math.log(score / (1 - score));
    return link === 'log' ? Math.log(score) : score;
  });
}

/** Up to XGBoost 3.2, offsets count characters and values bytes, so names beyond ASCII are cut and shifted. */
function categoryNames(
  { offsets, values }: NonNullable<Forest['cats']>['enc'][number],
  [major, minor]: number[],
) {
  if (!offsets) return values.length > 0 ? { names: values.map(String) } : {};
  if (offsets.length < 2) return {};
  if (offsets.some((offset, i) => !(offset >= (offsets[i - 1] ?? 0) && offset <= values.length))) {
    throw damaged('xgboost', 'the names of its categories are out of place');
  }
  const bytes = Buffer.from(values);
  const parts = offsets.slice(1).map((end, i) => bytes.subarray(offsets[i], end));
  const isSound =
    major === 3 && minor <= 2 ? bytes.every((byte) => byte < 128) : parts.every((part) => isUtf8(part));
  return isSound
    ? { names: parts.map(String) }
    : { namesFault: 'XGBoost has cut its names short, as it does with letters beyond ASCII' };
}

function inputsOf(
  { learner, version }: Head,
  forest: Forest,
  missing: number | null | undefined,
): BoosterInput[] {
  const { feature_names: names, feature_types: types, learner_model_param: param } = learner;
  return Array.from({ length: param.num_feature }, (_, i) => {
    const encoding = forest.cats?.enc.at(i);
    return {
      name: names.at(i),
      isCategorical: types[i] === 'c',
      isBoolean: types[i] === 'i',
      missing: typeof missing === 'number' && types[i] !== 'c' ? [String(missing)] : undefined,
      ...(encoding && categoryNames(encoding, version)),
    };
  });
}

/** How many trees the rounds up to `best_iteration` have. */
function bestTreeCount({ attributes }: Head['learner'], forest: Forest, sums: number): number | undefined {
  if (!('best_iteration' in attributes)) return undefined;
  const rounds = Number(attributes.best_iteration) + 1;
  const parallel =
    forest.gbtree_model_param.num_parallel_tree ?? Number(attributes.best_ntree_limit ?? rounds) / rounds;
  const trees = forest.iteration_indptr?.[rounds] ?? rounds * parallel * sums;
  if (!Number.isInteger(trees) || trees < 1) throw damaged('xgboost', 'its best_iteration is no iteration');
  return trees;
}

function wrapperOf({ attributes }: Head['learner']): z.infer<typeof wrapperSchema> {
  try {
    return wrapperSchema.parse(JSON.parse(toStrictJson(attributes.scikit_learn ?? '{}')));
  } catch {
    throw damaged('xgboost', 'its attribute "scikit_learn" cannot be read');
  }
}

/** What `save_model` wrote, as JSON or UBJSON. Like the scikit-learn wrapper, it stops at `best_iteration`. */
export function readXgboost(
  json: unknown,
  { maxFeatures, allIterations }: { maxFeatures: number; allIterations: boolean },
): Booster {
  const head = readAs('xgboost', headSchema, json);
  const { learner } = head;
  const { task, link } = requireServable(head);
  const { gradient_booster: booster, learner_model_param: param } = learner;
  if (param.num_feature > maxFeatures)
    throw unsupported('xgboost', `${param.num_feature} features`, 'Raise TIPJAR_MAX_COLUMNS.');
  const { model: forest } = readAs('xgboost', forestSchema, booster.gbtree ?? booster);
  if (forest.trees.length !== forest.gbtree_model_param.num_trees)
    throw damaged('xgboost', 'some of its trees are missing');

  const sums: Booster['sums'] = interceptsOf(
    param.base_score,
    link,
    task === 'multiclass' ? param.num_class : 1,
  ).map((intercept) => ({ intercept, trees: [] }));
  const used = forest.trees.slice(0, allIterations ? undefined : bestTreeCount(learner, forest, sums.length));
  used.forEach((tree, i) => {
    if (!(forest.tree_info[i] in sums)) throw damaged('xgboost', 'a tree belongs to no class');
    sums[forest.tree_info[i]].trees.push(
      readXgboostTree(tree, booster.weight_drop ? Math.fround(booster.weight_drop[i]) : 1),
    );
  });
  const wrapper = wrapperOf(learner);
  const stopped = `Only the ${used.length} trees up to its best_iteration are used, of ${forest.trees.length}. For all of them, as Booster.predict uses, import it with ?iterations=all.`;
  return {
    library: 'xgboost',
    task,
    link,
    inputs: inputsOf(head, forest, wrapper.missing),
    sums,
    unseenIsNotMissing: true,
    classes: task === 'regression' ? undefined : wrapper.classes_,
    predictsClasses: wrapper._estimator_type === 'classifier' || learner.objective.name === 'multi:softmax',
    params: {
      objective: learner.objective.name,
      booster: booster.name,
      trees: used.length,
      version: head.version.join('.'),
    },
    warnings: used.length < forest.trees.length ? [stopped] : [],
  };
}
