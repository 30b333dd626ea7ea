import type { FitRequest } from '../algorithm';
import type { Examples } from '../frame';
import { resolveParams } from '../params';
import { renumberFeatures, sumsOf, type Predictor } from '../predictor';
import { boost } from '../trees/boost';
import { gradientBoosting } from '../trees/boosting';
import { treeImportances } from '../trees/importances';

/** A fit takes this many features out of more than twice as many. */
export const SCREENED_FEATURES = 200;
/** Coarse bins and shallow trees cost a small share of a full fit, and still see interactions. */
const QUICK_FIT = { maxIter: 80, stepSize: 0.1, maxDepth: 4, maxBins: 16, featureSubsetStrategy: 'onethird' };

/** The features that help quick trees most, where there are many. Only the fit's own rows have a say. */
export async function screenFeatures(
  request: Omit<FitRequest, 'params'>,
  most: number,
): Promise<{ examples: Examples; restore: (predictor: Predictor) => Predictor }> {
  const { examples } = request;
  const { features, columns } = examples;
  if (features.length <= 2 * most) return { examples, restore: (predictor) => predictor };
  const params = resolveParams(gradientBoosting, QUICK_FIT);
  const { predictor } = await boost({ ...request, params, onProgress: undefined });
  const gains = treeImportances(
    features,
    sumsOf(predictor).flatMap(({ trees }) => trees),
  );
  const kept = [...gains.keys()]
    .sort((a, b) => gains[b] - gains[a] || a - b)
    .slice(0, most)
    .sort((a, b) => a - b);
  return {
    examples: { ...examples, features: kept.map((f) => features[f]), columns: kept.map((f) => columns[f]) },
    restore: (fitted) => renumberFeatures(fitted, kept),
  };
}
