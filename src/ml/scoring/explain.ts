import type { Feature } from '../frame';
import type { Predictor } from '../predictor';
import { termValue } from './scorer';
import { expectedValue, TreeShapley } from './shapley';

/** `baseValue` and a row's contributions add up to the predictor's sum, before its link. */
export interface Explainer {
  baseValue: number;
  /** Each feature's exact Shapley value. */
  explain(row: Float64Array): Float64Array;
}

export function compileExplainer(features: readonly Feature[], predictor: Predictor): Explainer {
  const { intercept, terms, trees } = predictor;
  const shapley = new TreeShapley(features.length);
  const means = [...terms.map((term) => term.mean), ...trees.map((tree) => expectedValue(tree))];
  return {
    baseValue: means.reduce((sum, mean) => sum + mean, intercept),
    explain(row) {
      const contributions = new Float64Array(features.length);
      for (const term of terms) contributions[term.feature] += termValue(term, row[term.feature]) - term.mean;
      for (const tree of trees) shapley.addContributions(tree, row, contributions);
      return contributions;
    },
  };
}
