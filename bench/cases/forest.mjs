import { randomForest } from '../../dist/ml/trees/forest.js';
import { compare } from '../harness/compare.mjs';
import { openLearners } from '../harness/learners.mjs';
import { loadTrips, targets } from '../harness/trips.mjs';

export default async function* forest(settings) {
  const trips = await loadTrips(settings.scratch);
  const { ours, peer, python, metric, tolerance } = await openLearners(trips, targets.tip_amount, settings);
  yield await compare({
    title: `Forest for tip_amount, 25 trees of depth 10: ${trips.train.length} rows of ${trips.name}, ${settings.threads} threads`,
    ours: ours(randomForest, {
      numTrees: 25,
      maxDepth: 10,
      minInstancesPerNode: 1,
      featureSubsetStrategy: 'all',
    }),
    peers: [peer('forest')],
    runs: settings.runs,
    target: 5,
    metric,
    tolerance,
  }).finally(python.stop);
}
