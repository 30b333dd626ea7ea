import { z } from 'zod';
import { quote } from '../../../common/errors';
import { toStrictJson } from '../../../common/json';
import { MAX_CLASSES } from '../../../ml/task';
import { queryOption } from '../../import-options';
import { warnIfNewer } from '../../tested-versions';
import {
  type Booster,
  type BoosterInput,
  damaged,
  readAs,
  unknownField,
  unknownObjective,
  unsupported,
} from './booster';
import { categoryNames } from './xgboost-categories';
import { kindSchema, type XgboostFile, type XgboostForest, xgboostSchema } from './xgboost-schema';
import { readXgboostTree } from './xgboost-trees';

const label = z.union([z.string(), z.number(), z.boolean()]).transform(String);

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

function requireServable(json: unknown): Pick<Booster, 'task' | 'link'> {
  const { learner } = readAs('xgboost', kindSchema, json);
  const { name } = learner.objective;
  const objective = objectives.get(name);
  if (!objective) throw unknownObjective('xgboost', name, objectives.keys());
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
    const intercept =
      link === 'logit' ? Math.log(score / (1 - score)) : link === 'log' ? Math.log(score) : score;
    if (Math.abs(intercept) !== Infinity) return intercept;
    throw unsupported(
      'xgboost',
      `a base_score of ${score}, as when every label in training is ${score}`,
      'Check the labels, or fit it with base_score=0.5.',
    );
  });
}

const featureTypes = new Set(['int', 'float', 'q', 'i', 'c']);

function inputsOf(
  { learner, version }: XgboostFile,
  forest: XgboostForest,
  missing: number | null | undefined,
): BoosterInput[] {
  const { feature_names: names, feature_types: types, learner_model_param: param } = learner;
  const otherType = types.find((type) => !featureTypes.has(type));
  if (otherType !== undefined) throw unknownField('xgboost', `feature_types=${otherType}`);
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
function bestTreeCount(
  { attributes }: XgboostFile['learner'],
  forest: XgboostForest,
  sums: number,
): number | undefined {
  if (!('best_iteration' in attributes)) return undefined;
  const rounds = Number(attributes.best_iteration) + 1;
  const parallel =
    forest.gbtree_model_param.num_parallel_tree ?? Number(attributes.best_ntree_limit ?? rounds) / rounds;
  const trees = forest.iteration_indptr?.[rounds] ?? rounds * parallel * sums;
  if (!Number.isInteger(trees) || trees < 1) throw damaged('xgboost', 'its best_iteration is no iteration');
  return trees;
}

function wrapperOf({ attributes }: XgboostFile['learner']): z.infer<typeof wrapperSchema> {
  try {
    return wrapperSchema.parse(JSON.parse(toStrictJson(attributes.scikit_learn ?? '{}')));
  } catch {
    throw damaged('xgboost', 'its attribute "scikit_learn" cannot be read');
  }
}

/** An XGBClassifier of two classes predicts the second where its objective's output is above 0.5, whatever that is. */
export function asXgboostClassifier(booster: Booster): Booster {
  const classifier: Booster = { ...booster, predicts: 'classes' };
  if (booster.task !== 'regression') return classifier;
  if (booster.link === 'logit') return { ...classifier, task: 'binary' };
  if (booster.params.objective !== 'binary:logitraw') return classifier;
  const warning =
    'With binary:logitraw, XGBClassifier predicts the second class where the margin is above 0.5. tipjar does the same, and gives the sigmoid of the margin as its probability.';
  const threshold = 1 / (1 + Math.exp(-0.5));
  return {
    ...classifier,
    task: 'binary',
    link: 'logit',
    threshold,
    warnings: [...booster.warnings, warning],
  };
}

function forestOf({ gradient_booster: booster }: XgboostFile['learner']): XgboostForest {
  const { model } = booster.name === 'dart' ? booster.gbtree : booster;
  if (model.weight_drop && booster.weight_drop) throw damaged('xgboost', 'it has weight_drop twice');
  const forest = { ...model, weight_drop: model.weight_drop ?? booster.weight_drop };
  const { trees, weight_drop: weights = trees, gbtree_model_param: param } = forest;
  if (trees.length !== param.num_trees) throw damaged('xgboost', 'some of its trees are missing');
  if (weights.length !== trees.length) throw damaged('xgboost', 'its weight_drop does not match its trees');
  return forest;
}

/** What `save_model` wrote, as JSON or UBJSON. Like the scikit-learn wrapper, it stops at `best_iteration`. */
export function readXgboost(
  json: unknown,
  { maxFeatures, allIterations }: { maxFeatures: number; allIterations: boolean },
): Booster {
  const { task, link } = requireServable(json);
  const file = readAs('xgboost', xgboostSchema, json);
  const { learner } = file;
  const param = learner.learner_model_param;
  if (param.num_feature > maxFeatures)
    throw unsupported('xgboost', `${param.num_feature} features`, 'Raise TIPJAR_MAX_COLUMNS.');
  const forest = forestOf(learner);
  const sums: Booster['sums'] = interceptsOf(
    param.base_score,
    link,
    task === 'multiclass' ? param.num_class : 1,
  ).map((intercept) => ({ intercept, trees: [] }));
  const used = forest.trees.slice(0, allIterations ? undefined : bestTreeCount(learner, forest, sums.length));
  used.forEach((tree, i) => {
    if (!(forest.tree_info[i] in sums)) throw damaged('xgboost', 'a tree belongs to no class');
    sums[forest.tree_info[i]].trees.push(readXgboostTree(tree, Math.fround(forest.weight_drop?.[i] ?? 1)));
  });
  const wrapper = wrapperOf(learner);
  const stopped = `Only the ${used.length} trees up to its best_iteration are used, of ${forest.trees.length}. For all of them, as Booster.predict uses, import it with ${queryOption('iterations')}all.`;
  const version = file.version.join('.');
  const booster: Booster = {
    library: 'xgboost',
    task,
    link,
    inputs: inputsOf(file, forest, wrapper.missing),
    sums,
    unseenIsNotMissing: true,
    classes: wrapper.classes_,
    predicts: learner.objective.name === 'multi:softmax' ? 'classes' : 'probabilities',
    params: {
      objective: learner.objective.name,
      booster: forest.weight_drop ? 'dart' : 'gbtree',
      trees: used.length,
      version,
    },
    warnings: [...warnIfNewer('XGBoost', version), ...(used.length < forest.trees.length ? [stopped] : [])],
  };
  return wrapper._estimator_type === 'classifier' ? asXgboostClassifier(booster) : booster;
}
