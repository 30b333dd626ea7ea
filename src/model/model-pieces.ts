import { predictorFeatures } from '../ml/features/encodings';
import { sumsOf, type Tree } from '../ml/predictor';
import { prepareEnsemble } from '../ml/scoring/ensemble';
import { predictorsOf, type ModelFile } from './model-file';

/** The place of a sum among the model's, the place of a tree in it, and some of that tree's arrays. */
type TreePart = [sum: number, tree: number, arrays: Partial<Tree>];

const PIECE_VALUES = 50_000;

const allSums = (file: ModelFile) => predictorsOf(file).flatMap(sumsOf);

/** A model as JSON texts that each parse in a few milliseconds: first all but its trees, then those. It takes the trees out. */
export function* toPieces(file: ModelFile): Iterable<string> {
  const trees = allSums(file).map((sum) => sum.trees.splice(0));
  yield JSON.stringify(file);
  let [parts, values]: [TreePart[], number] = [[], 0];
  for (const [sum, own] of trees.entries()) {
    for (const [place, tree] of own.entries()) {
      for (const [name, array] of Object.entries<unknown[]>({ ...tree })) {
        parts.push([sum, place, { [name]: array }]);
        if ((values += array.length) < PIECE_VALUES) continue;
        yield JSON.stringify(parts);
        [parts, values] = [[], 0];
      }
    }
  }
  yield JSON.stringify(parts);
}

/** Puts a model together again, and prepares it for scoring, in steps between which its caller can do other work. */
export function* fromPieces([first, ...rest]: Buffer[]): Generator<void, ModelFile> {
  const file = JSON.parse(first.toString()) as ModelFile;
  const sums = allSums(file);
  for (const piece of rest) {
    yield;
    for (const [sum, place, arrays] of JSON.parse(piece.toString()) as TreePart[])
      Object.assign((sums[sum].trees[place] ??= {} as Tree), arrays);
  }
  const features = predictorFeatures(file);
  for (const { trees } of sums) yield* prepareEnsemble(features, trees);
  return file;
}
