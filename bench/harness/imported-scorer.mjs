import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readSettings } from '../../dist/common/settings.js';
import { compileScorer } from '../../dist/ml/scoring/scorer.js';
import { boosterToModel } from '../../dist/model/imports/boosters/to-model.js';
import { recognise } from '../../dist/model/imports/model-bytes.js';
import { secondsOf } from './compare.mjs';

/** Has a peer fit and save a model, and gives tipjar as a contender that scores the test rows with that file. */
export async function importedScorer(learner, { test }, { python, judge }, scratch) {
  const path = join(scratch, `${learner}.json`);
  await python.ask({ do: 'fit', learner });
  await python.ask({ do: 'save', learner, path });
  const { booster } = recognise(path, await readFile(path), {}, readSettings({}).limits);
  const { features, predictor } = boosterToModel(booster, {}).model;
  const frame = {
    features,
    columns: test.columns.map((column) => Float32Array.from(column)),
    length: test.length,
  };
  const scorer = compileScorer(features, predictor);
  const score = () => scorer.score(frame);
  return {
    path,
    score,
    ours: { name: 'tipjar', run: () => secondsOf(score), quality: () => judge(score()) },
  };
}
