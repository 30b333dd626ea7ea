import { attributedNames, compileAttribution, predictorFeatures } from '../../ml/features/encodings';
import { algorithms } from '../../ml/algorithms';
import { namedCoefficients } from '../../ml/linear/coefficients';
import { sumsOf, type Sum } from '../../ml/predictor';
import { treeImportances } from '../../ml/trees/importances';
import { exposureOf, type ModelFile } from '../../model/model-file';
import type { ModelVersion } from './version';

const MAX_LEVELS_SHOWN = 50;

type LinearFacts = Pick<ModelVersion, 'coefficients' | 'intercept' | 'intercepts' | 'interceptStandardError'>;

export type ModelFacts = LinearFacts &
  Pick<
    ModelVersion,
    | 'task'
    | 'target'
    | 'classes'
    | 'recipe'
    | 'algorithm'
    | 'features'
    | 'inputs'
    | 'interval'
    | 'floor'
    | 'loss'
    | 'tweediePower'
    | 'exposure'
    | 'quantiles'
    | 'monotone'
    | 'derive'
    | 'threshold'
    | 'importances'
  >;

/** What takes the training rows to work out. */
export interface TrainingInsights {
  /** In the shape of a linear model. NaN where there is none. */
  standardErrors?: Sum;
  /** By predictor feature, for a blend. */
  importances?: number[];
}

const ifKnown = (value: number | undefined): number | undefined =>
  Number.isFinite(value) ? value : undefined;

function describeTerms(file: ModelFile, { standardErrors }: TrainingInsights): LinearFacts {
  const { predictor, classes } = file;
  const features = predictorFeatures(file);
  if (predictor.perClass) {
    return {
      coefficients: predictor.perClass.flatMap((sum, k) =>
        namedCoefficients(features, sum).map((entry) => ({ ...entry, class: classes?.[k] })),
      ),
      intercepts: predictor.perClass.map(({ intercept }) => intercept),
    };
  }
  const errors = standardErrors && namedCoefficients(features, standardErrors);
  return {
    coefficients: namedCoefficients(features, predictor).map((entry, i) => ({
      ...entry,
      standardError: ifKnown(errors?.[i].coefficient),
    })),
    intercept: predictor.intercept,
    interceptStandardError: ifKnown(standardErrors?.intercept),
  };
}

function describeImportances(file: ModelFile, insights: TrainingInsights): ModelFacts['importances'] {
  const features = predictorFeatures(file);
  const shares =
    insights.importances ??
    treeImportances(
      features,
      sumsOf(file.predictor).flatMap(({ trees }) => trees),
    );
  const byInput = compileAttribution(file)(features.map((_, feature) => shares[feature] ?? 0));
  return attributedNames(file)
    .map((name, i) => ({ feature: name, importance: byInput[i] }))
    .sort((a, b) => b.importance - a.importance);
}

/** What a version repeats from its model file, so that showing it need not load the model. */
export function describeModel(file: ModelFile, insights: TrainingInsights = {}): ModelFacts {
  const { task, target, classes, recipe, algorithm, features, predictor, floor, threshold } = file;
  const [{ terms, trees }] = sumsOf(predictor);
  const derived = file.encodings?.filter((encoding) => encoding.kind === 'derived') ?? [];
  const isLinear =
    !insights.importances &&
    !predictor.networks &&
    terms.length > 0 &&
    (trees.length === 0 || algorithms.some(({ name, form }) => name === algorithm && form === 'linear'));
  return {
    task,
    target,
    classes,
    recipe,
    algorithm,
    features: attributedNames(file),
    inputs: features.map((feature) =>
      feature.kind === 'number'
        ? { ...feature, expected: undefined }
        : {
            ...feature,
            levelCount: feature.levels.length,
            levels: feature.levels.slice(0, MAX_LEVELS_SHOWN),
          },
    ),
    interval: file.interval?.coverage,
    floor,
    loss: file.loss,
    tweediePower: file.tweediePower,
    exposure: exposureOf(file),
    quantiles: file.quantiles?.map(({ level }) => level),
    monotone: file.monotone,
    derive:
      derived.length > 0
        ? Object.fromEntries(derived.map(({ name, expression }) => [name, expression]))
        : undefined,
    threshold,
    ...(isLinear
      ? describeTerms(file, insights)
      : { importances: file.graph ? undefined : describeImportances(file, insights) }),
  };
}
