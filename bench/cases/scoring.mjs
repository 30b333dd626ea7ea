import { compare } from '../harness/compare.mjs';
import { importedScorer } from '../harness/imported-scorer.mjs';
import { openLearners } from '../harness/learners.mjs';
import { loadTrips, targets } from '../harness/trips.mjs';

/** Relative above 1. */
const MAX_DIFFERENCE = 1e-5;

async function race(learner, trips, learners, { scratch, runs }) {
  const { python, names, judge, peerScores, metric, tolerance } = learners;
  const { ours, score } = await importedScorer(learner, trips, learners, scratch);
  const expected = await peerScores(learner);
  const result = await compare({
    title: `Scoring an imported model of 100 trees of depth 6 from raw values: ${trips.test.length} rows of ${trips.name}, 1 thread`,
    ours,
    peers: [
      {
        name: names[learner],
        run: () => python.ask({ do: 'score', learner }),
        quality: () => judge(expected),
      },
    ],
    runs,
    target: 3,
    metric,
    tolerance,
  });
  const isClose = (value, row) =>
    Math.abs(value - expected[row]) <= MAX_DIFFERENCE * Math.max(1, Math.abs(expected[row]));
  return score().every(isClose) ? result : { ...result, fault: 'the predictions differ' };
}

/** Both sides score the very same model file, which the peer fitted. */
export default async function* scoring(settings) {
  const trips = await loadTrips(settings.scratch);
  const learners = await openLearners(trips, targets.tip_amount, settings);
  try {
    for (const learner of ['xgboost', 'lightgbm-rows']) yield await race(learner, trips, learners, settings);
  } finally {
    await learners.python.stop();
  }
}
