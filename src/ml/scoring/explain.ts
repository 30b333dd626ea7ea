import type { Feature } from '../frame';
import { offsetOf, type Predictor, type Sum } from '../predictor';
import { termValue } from './scorer';
import { expectedValue, TreeShapley } from './shapley';

/** `baseValue` and a row's contributions add up to a predictor's sum, or one class's, before the link. */
export interface Explainer {
  baseValue: number;
  /** Each feature's exact Shapley value. */
  explain(row: Float64Array): Float64Array;
}

export function compileExplainer(
  features: readonly Feature[],
  sum: Sum & Pick<Predictor, 'exposure' | 'unit' | 'centre'>,
): Explainer {
  const { intercept, terms, trees, exposure, unit, centre } = sum;
  const shapley = new TreeShapley(features.length);
  const means = [...terms.map((term) => term.mean), ...trees.map((tree) => expectedValue(tree))];
  const mean = means.reduce((total, each) => total + each, intercept);
  return {
    // A unit differs from row to row, so the mean then counts as the centre's.
    baseValue: unit === undefined ? mean : 0,
    explain(row) {
      const contributions = new Float64Array(features.length);
      for (const term of terms) contributions[term.feature] += termValue(term, row[term.feature]) - term.mean;
      for (const tree of trees) shapley.addContributions(tree, row, contributions);
      if (exposure !== undefined) contributions[exposure] += offsetOf(row[exposure]);
      if (unit !== undefined) {
        contributions[centre ?? unit] += mean;
        for (let feature = 0; feature < contributions.length; feature++) contributions[feature] *= row[unit];
      }
      if (centre !== undefined) contributions[centre] += row[centre];
      return contributions;
    },
  };
}
