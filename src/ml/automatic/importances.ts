import type { BlendMember } from '../algorithm';
import type { Examples, Selection } from '../frame';
import { sumsOf, type Predictor } from '../predictor';
import { termValue } from '../scoring/scorer';
import { treeImportances } from '../trees/importances';
import { systematicSample } from '../validation/partition';
import { linearAlgorithmOf } from './members';

const MAX_ROWS = 1000;

/** Each feature's share of the variance that the linear terms add, each feature taken alone. */
function termImportances(
  { features, columns }: Examples,
  training: Selection,
  predictor: Predictor,
): number[] {
  const rows = systematicSample(training.length, MAX_ROWS).map((i) => training[i]);
  const variances = features.map(() => 0);
  for (const { terms } of sumsOf(predictor)) {
    const effects = features.map(() => new Float64Array(terms.length && rows.length));
    for (const term of terms) {
      rows.forEach(
        (row, i) => (effects[term.feature][i] += termValue(term, columns[term.feature][row]) - term.mean),
      );
    }
    effects.forEach((effect, feature) => (variances[feature] += effect.reduce((sum, x) => sum + x * x, 0)));
  }
  const total = variances.reduce((sum, variance) => sum + variance, 0);
  return variances.map((variance) => (total > 0 ? variance / total : 0));
}

/** The importances of a blend's trees and of its linear terms, mixed by their members' weights. */
export function blendImportances(
  examples: Examples,
  training: Selection,
  predictor: Predictor,
  members: BlendMember[],
): number[] {
  const linearWeight = members.filter(linearAlgorithmOf).reduce((sum, { weight }) => sum + weight, 0);
  const ofTrees = treeImportances(
    examples.features,
    sumsOf(predictor).flatMap(({ trees }) => trees),
  );
  const ofTerms = termImportances(examples, training, predictor);
  const mixed = ofTrees.map(
    (share, feature) => Math.max(0, 1 - linearWeight) * share + linearWeight * ofTerms[feature],
  );
  const total = mixed.reduce((sum, share) => sum + share, 0);
  return mixed.map((share) => (total > 0 ? share / total : 0));
}
