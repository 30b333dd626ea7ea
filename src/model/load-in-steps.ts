import { fromJsonPieces } from '../common/json-pieces';
import { preparePositions } from '../common/positions';
import { lookupsOf, predictorFeatures } from '../ml/features/encodings';
import { sumsOf } from '../ml/predictor';
import { prepareEnsemble } from '../ml/scoring/ensemble';
import { Model } from './model';
import { predictorsOf, type ModelFile } from './model-file';

/** Makes a model from the JSON pieces of a checked file, in steps between which its caller can do other work. */
export function* loadInSteps(pieces: Buffer[]): Generator<void, Model> {
  const file = (yield* fromJsonPieces(pieces)) as ModelFile;
  for (const list of lookupsOf(file)) yield* preparePositions(list);
  const features = predictorFeatures(file);
  for (const { trees } of predictorsOf(file).flatMap(sumsOf)) yield* prepareEnsemble(features, trees);
  yield;
  return new Model(file);
}
