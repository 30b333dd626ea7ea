import { join } from 'node:path';
import { compare } from '../harness/compare.mjs';
import { importedScorer } from '../harness/imported-scorer.mjs';
import { openLearners } from '../harness/learners.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';
import { loadTrips, targets } from '../harness/trips.mjs';

const packages = ['tl2cgen', 'treelite', 'ydf'];

/** TL2cgen compiles the very file that tipjar imports. CatBoost and YDF cannot load it, and score trees of their own. */
export default async function* compiledScoring(settings) {
  const { scratch, runs } = settings;
  const trips = await loadTrips(scratch);
  const learners = await openLearners(trips, targets.tip_amount, settings);
  const { python, names, judge, peerScores, metric, tolerance } = learners;
  const scorers = await startPythonPeer({ script: 'scorers.py', environment: 'bench-scorers', packages });
  try {
    const { ours, path } = await importedScorer('xgboost', trips, learners, scratch);
    const [train, test] = [join(scratch, 'train'), join(scratch, 'test')];
    const titles = await scorers.ask({ do: 'load', train, test, features: trips.test.columns.length });
    await scorers.ask({ do: 'compile', path, is_xgboost: true });
    await scorers.ask({ do: 'fit_ydf' });
    await python.ask({ do: 'fit', learner: 'catboost' });
    const peer = (scorer) => ({
      name: titles[scorer],
      run: () => scorers.ask({ do: 'score', scorer }),
      quality: async () => judge(Float64Array.from(await scorers.ask({ do: 'predict', scorer }))),
    });
    const catboost = {
      name: `${names.catboost}, its own symmetric trees`,
      run: () => python.ask({ do: 'score', learner: 'catboost' }),
      quality: async () => judge(await peerScores('catboost')),
    };
    yield await compare({
      title: `Scoring 100 trees of depth 6 beside compiled scorers: ${trips.test.length} rows of ${trips.name}, 1 thread`,
      ours,
      peers: [peer('tl2cgen'), { ...peer('ydf'), isReference: true }, { ...catboost, isReference: true }],
      runs,
      target: 1,
      metric,
      tolerance,
    });
  } finally {
    await Promise.all([python.stop(), scorers.stop()]);
  }
}
