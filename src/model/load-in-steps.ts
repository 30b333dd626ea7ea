import { preparePositions } from '../common/positions';
import { prepareNumericLevels } from '../data/values/levels';
import { lookupsOf, predictorFeatures } from '../ml/features/encodings';
import { sumsOf } from '../ml/predictor';
import { prepareEnsemble } from '../ml/scoring/ensemble';
import { Model } from './model';
import { predictorsOf, type ModelFile } from './model-file';

/** Makes a model from a checked file, in steps between which its caller can do other work. */
export function* loadInSteps(file: ModelFile): Generator<void, Model> {
  for (const list of lookupsOf(file)) yield* preparePositions(list);
  for (const feature of file.features)
    if (feature.kind === 'category') yield* prepareNumericLevels(feature.levels);
  const features = predictorFeatures(file);
  for (const { trees } of predictorsOf(file).flatMap(sumsOf)) yield* prepareEnsemble(features, trees);
  yield;
  return new Model(file);
}
