import type { BlendMember } from '../algorithm';
import type { Examples, Selection } from '../frame';
import { NETWORK } from '../network/fit-network';
import { mapSums, sumsOf, type Predictor } from '../predictor';
import { compileExplainer } from '../scoring/explain';
import { treeImportances } from '../trees/importances';
import { systematicSample } from '../validation/partition';
import { total } from './folds';
import { linearAlgorithmOf } from './members';

/** Over all classes. */
const MAX_EXPLANATIONS = 200;

function sharesOf(values: number[]): number[] {
  const sum = total(values);
  return values.map((value) => (sum > 0 ? value / sum : 0));
}

/** Each feature's share of the squared contributions of all but the trees. */
function otherImportances({ features, columns }: Examples, training: Selection, whole: Predictor): number[] {
  const predictor = mapSums(whole, (sum) => ({ ...sum, trees: [] }));
  const explainers = sumsOf(predictor).map((_, k) => compileExplainer(features, predictor, k));
  const squares = features.map(() => 0);
  systematicSample(training.length, MAX_EXPLANATIONS).forEach((place, i) => {
    const row = Float64Array.from(columns, (column) => column[training[place]]);
    explainers[i % explainers.length].explain(row).forEach((x, feature) => (squares[feature] += x * x));
  });
  return sharesOf(squares);
}

/** The importances of a blend's trees and of its other parts, mixed by their members' weights. */
export function blendImportances(
  examples: Examples,
  training: Selection,
  predictor: Predictor,
  members: BlendMember[],
): number[] {
  const others = members.filter((member) => member.algorithm === NETWORK || linearAlgorithmOf(member));
  const weight = total(others.map((member) => member.weight));
  const ofTrees = treeImportances(
    examples.features,
    sumsOf(predictor).flatMap(({ trees }) => trees),
  );
  if (others.length === 0) return ofTrees;
  const ofOthers = otherImportances(examples, training, predictor);
  return sharesOf(ofTrees.map((share, f) => Math.max(0, 1 - weight) * share + weight * ofOthers[f]));
}
