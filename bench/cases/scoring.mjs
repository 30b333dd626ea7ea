import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readSettings } from '../../dist/common/settings.js';
import { compileScorer } from '../../dist/ml/scoring/scorer.js';
import { boosterToModel } from '../../dist/model/imports/boosters/to-model.js';
import { recognise } from '../../dist/model/imports/model-bytes.js';
import { compare, secondsOf } from '../harness/compare.mjs';
import { openLearners } from '../harness/learners.mjs';
import { loadTrips } from '../harness/trips.mjs';

/** Relative above 1. */
const MAX_DIFFERENCE = 1e-5;

async function importFile(path) {
  const { booster } = recognise(path, await readFile(path), {}, readSettings({}).limits);
  return boosterToModel(booster, {}).model;
}

async function race(learner, trips, learners, { scratch, runs }) {
  const { python, names, judge, peerScores, metric, tolerance } = learners;
  const path = join(scratch, `${learner}.json`);
  await python.ask({ do: 'fit', learner });
  await python.ask({ do: 'save', learner, path });
  const { features, predictor } = await importFile(path);
  const columns = trips.test.columns.map((column) => Float32Array.from(column));
  const frame = { features, columns, length: trips.test.length };
  const scorer = compileScorer(features, predictor);
  const expected = await peerScores(learner);
  const result = await compare({
    title: `Scoring an imported model of 100 trees of depth 6 from raw values: ${frame.length} rows of ${trips.name}, 1 thread`,
    ours: {
      name: 'tipjar',
      run: () => secondsOf(() => scorer.score(frame)),
      quality: () => judge(scorer.score(frame)),
    },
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
  const isClose = (score, row) =>
    Math.abs(score - expected[row]) <= MAX_DIFFERENCE * Math.max(1, Math.abs(expected[row]));
  return scorer.score(frame).every(isClose) ? result : { ...result, fault: 'the predictions differ' };
}

/** Both sides score the very same model file, which the peer fitted. */
export default async function* scoring(settings) {
  const trips = await loadTrips(settings.scratch);
  const learners = await openLearners(trips, 'tip_amount', settings);
  try {
    for (const learner of ['xgboost', 'lightgbm-rows']) yield await race(learner, trips, learners, settings);
  } finally {
    await learners.python.stop();
  }
}
