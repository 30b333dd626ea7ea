import type { Feature } from '../frame';
import { offsetOf, type Sum } from '../predictor';
import { termValue } from './scorer';
import { expectedValue, TreeShapley } from './shapley';

/** `baseValue` and a row's contributions add up to a predictor's sum, or one class's, before the link. */
export interface Explainer {
  baseValue: number;
  /** Each feature's exact Shapley value. */
  explain(row: Float64Array): Float64Array;
}

export function compileExplainer(features: readonly Feature[], sum: Sum & { exposure?: number }): Explainer {
  const { intercept, terms, trees, exposure } = sum;
  const shapley = new TreeShapley(features.length);
  const means = [...terms.map((term) => term.mean), ...trees.map((tree) => expectedValue(tree))];
  return {
    baseValue: means.reduce((total, mean) => total + mean, intercept),
    explain(row) {
      const contributions = new Float64Array(features.length);
      for (const term of terms) contributions[term.feature] += termValue(term, row[term.feature]) - term.mean;
      for (const tree of trees) shapley.addContributions(tree, row, contributions);
      if (exposure !== undefined) contributions[exposure] += offsetOf(row[exposure]);
      return contributions;
    },
  };
}
