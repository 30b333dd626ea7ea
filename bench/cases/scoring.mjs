import { compileScorer } from '../../dist/ml/scoring/scorer.js';
import { compare, secondsOf } from '../harness/compare.mjs';
import { openLearners } from '../harness/learners.mjs';
import { loadTrips } from '../harness/trips.mjs';

/** XGBoost sums in float32. */
const MAX_DIFFERENCE = 1e-3;

/** Both sides score the very same trees, which XGBoost grew. */
export default async function* scoring(settings) {
  const trips = await loadTrips(settings.scratch);
  const { python, names, judge, peerScores, metric, tolerance } = await openLearners(
    trips,
    'tip_amount',
    settings,
  );
  try {
    await python.ask({ do: 'fit', learner: 'xgboost' });
    const predictor = await python.ask({ do: 'export' });
    // XGBoost was given categories as their codes, and so split them as numbers.
    const features = trips.test.features.map(({ name }) => ({ name, kind: 'number' }));
    const columns = trips.test.columns.map((column) => Float32Array.from(column));
    const frame = { features, columns, length: trips.test.length };
    const scorer = compileScorer(features, predictor);
    const expected = await peerScores('xgboost');
    const result = await compare({
      title: `Scoring 100 trees of depth 6 from raw values: ${frame.length} rows of ${trips.name}, 1 thread`,
      ours: {
        name: 'tipjar',
        run: () => secondsOf(() => scorer.score(frame)),
        quality: () => judge(scorer.score(frame)),
      },
      peers: [
        {
          name: `${names.xgboost} inplace_predict`,
          run: () => python.ask({ do: 'score' }),
          quality: () => judge(expected),
        },
      ],
      runs: settings.runs,
      target: 3,
      metric,
      tolerance,
    });
    const agree = scorer
      .score(frame)
      .every((score, row) => Math.abs(score - expected[row]) <= MAX_DIFFERENCE);
    yield agree ? result : { ...result, fault: 'the predictions differ' };
  } finally {
    await python.stop();
  }
}
