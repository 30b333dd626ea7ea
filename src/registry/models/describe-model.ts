import { namedCoefficients } from '../../ml/linear/coefficients';
import { treeImportances } from '../../ml/trees/importances';
import type { ModelFile } from '../../model/model-file';
import type { ModelVersion } from './version';
import { sumsOf } from '../../ml/predictor';

const MAX_LEVELS_SHOWN = 50;

export type ModelFacts = Pick<
  ModelVersion,
  | 'task'
  | 'target'
  | 'classes'
  | 'recipe'
  | 'algorithm'
  | 'features'
  | 'inputs'
  | 'interval'
  | 'importances'
  | 'coefficients'
  | 'intercept'
  | 'intercepts'
  | 'floor'
>;

/** What a version's manifest repeats from its model file, so that showing it needs no download. */
export function describeModel(file: ModelFile): ModelFacts {
  const { task, target, classes, recipe, algorithm, features, predictor } = file;
  const facts: ModelFacts = {
    task,
    target,
    classes,
    recipe,
    algorithm,
    features: features.map(({ name }) => name),
    inputs: features.map((feature) =>
      feature.kind === 'number'
        ? feature
        : {
            ...feature,
            levelCount: feature.levels.length,
            levels: feature.levels.slice(0, MAX_LEVELS_SHOWN),
          },
    ),
    floor: file.floor,
    interval: file.interval?.coverage,
  };
  const sums = sumsOf(predictor);
  if (sums[0].terms.length > 0) {
    if (!predictor.perClass)
      return {
        ...facts,
        coefficients: namedCoefficients(features, predictor),
        intercept: predictor.intercept,
      };
    const coefficients = sums.flatMap((sum, k) =>
      namedCoefficients(features, sum).map((entry) => ({ ...entry, class: classes?.[k] })),
    );
    return { ...facts, coefficients, intercepts: sums.map(({ intercept }) => intercept) };
  }
  const importances = treeImportances(
    features,
    sums.flatMap(({ trees }) => trees),
  )
    .map((importance, i) => ({ feature: features[i].name, importance }))
    .sort((a, b) => b.importance - a.importance);
  return { ...facts, importances };
}
