import { gradientBoosting } from '../../dist/ml/trees/boosting.js';
import { compare } from './compare.mjs';
import { openLearners } from './learners.mjs';

/**
 * XGBoost and LightGBM get the L2 penalty that tipjar chooses, since their three defaults differ. CatBoost's symmetric
 * trees are another kind of model, so it is shown and sets no target.
 */
export async function raceBoosting(table, target, settings) {
  const { name, train, trees = { maxIter: 100, maxDepth: 6 } } = table;
  const { ours, peer, python, metric, tolerance } = await openLearners(table, target, settings);
  const own = ours(gradientBoosting, { ...trees, stepSize: 0.1 });
  await own.run();
  await python.ask({ do: 'penalise', penalty: own.params().regLambda });
  return compare({
    title: `Boosting ${name}, ${trees.maxIter} trees of depth ${trees.maxDepth}, binning included: ${train.length} rows × ${train.columns.length}, ${settings.threads} threads`,
    ours: own,
    peers: [
      ...['xgboost', 'lightgbm-rows', 'lightgbm-columns'].map(peer),
      { ...peer('catboost'), isReference: true },
    ],
    runs: settings.runs,
    target: target.speed ?? 1.25,
    metric,
    tolerance,
  }).finally(python.stop);
}
