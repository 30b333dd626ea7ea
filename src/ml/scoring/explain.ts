import type { Feature } from '../frame';
import { offsetOf, sumsOf, type Predictor } from '../predictor';
import { compileDeepLift } from './deep-lift';
import { compileNetworks } from './networks';
import { termValue } from './scorer';
import { expectedValue, TreeShapley } from './shapley';

/** `baseValue` and a row's contributions add up to a predictor's sum, or one class's, before the link. */
export interface Explainer {
  baseValue: number;
  /** Each feature's Shapley value: exact for terms and trees, and approximate for networks. */
  explain(row: Float64Array): Float64Array;
}

/** The networks' part of one sum. Their float32 rounding goes to the largest contribution, so that all add up exactly. */
function explainNetworks(
  features: readonly Feature[],
  predictor: Predictor,
  index: number,
): Explainer | undefined {
  if (!predictor.networks) return undefined;
  const lifts = predictor.networks.map((network) => compileDeepLift(network, index));
  const scorer = compileNetworks(predictor.networks);
  const baseValue = lifts.reduce((total, lift) => total + lift.baseValue, 0);
  return {
    baseValue,
    explain(row) {
      const [contributions, sums] = [features, sumsOf(predictor)].map(
        ({ length }) => new Float64Array(length),
      );
      for (const lift of lifts) lift.addContributions(row, contributions);
      scorer.addRow(row, sums, 0);
      const largest = contributions.reduce(
        (at, x, f) => (Math.abs(x) > Math.abs(contributions[at]) ? f : at),
        0,
      );
      contributions[largest] += contributions.reduce((rest, x) => rest - x, sums[index] - baseValue);
      return contributions;
    },
  };
}

/** `index` is the class whose sum is explained, where each has one. */
export function compileExplainer(features: readonly Feature[], predictor: Predictor, index = 0): Explainer {
  const { exposure, unit, centre } = predictor;
  const { intercept, terms, trees } = sumsOf(predictor)[index];
  const networks = explainNetworks(features, predictor, index);
  const shapley = new TreeShapley(features.length);
  const means = [...terms.map((term) => term.mean), ...trees.map((tree) => expectedValue(tree))];
  const mean = means.reduce((total, each) => total + each, intercept + (networks?.baseValue ?? 0));
  return {
    // A unit differs from row to row, so the mean then counts as the centre's.
    baseValue: unit === undefined ? mean : 0,
    explain(row) {
      const contributions = networks?.explain(row) ?? new Float64Array(features.length);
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
