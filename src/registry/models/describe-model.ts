import { namedCoefficients } from '../../ml/linear/coefficients';
import { treeImportances } from '../../ml/trees/importances';
import type { ModelFile } from '../../model/model-file';
import type { ModelVersion } from './version';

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
    interval: file.interval?.coverage,
  };
  if (predictor.terms.length > 0) {
    return { ...facts, coefficients: namedCoefficients(features, predictor), intercept: predictor.intercept };
  }
  const importances = treeImportances(features, predictor.trees)
    .map((importance, i) => ({ feature: features[i].name, importance }))
    .sort((a, b) => b.importance - a.importance);
  return { ...facts, importances };
}
