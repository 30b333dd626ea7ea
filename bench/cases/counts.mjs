import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { atLeast } from '../harness/compare.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';
import { startTipjar } from '../harness/service.mjs';

const FOLDS = 4;
const packages = ['lightgbm', 'pandas', 'scikit-learn'];
const percent = (share) => `${(100 * share).toFixed(2)}%`;

async function predictByDefault(tipjar, name, { target, exposure, loss, power }, paths) {
  await tipjar.upload(`/v1/datasets?name=${name}&recipe=table`, paths.train);
  const tweediePower = loss === 'tweedie' ? power : undefined;
  const training = { target, exposure, loss, tweediePower, split: { testFraction: 0 } };
  await tipjar.run('/v1/trainings', { model: name, dataset: name, ...training });
  const rows = new Blob([await readFile(paths.test)], { type: 'text/csv' });
  const { predictions } = await (await tipjar.send(`/v1/models/${name}/predict`, rows)).json();
  return predictions.map(({ value }) => value);
}

function report(name, folds) {
  const means = Object.keys(folds[0]).map((contender) => {
    const meanOf = (key) => folds.reduce((sum, fold) => sum + fold[contender][key], 0) / folds.length;
    return { contender, explained: meanOf('explained'), gain: meanOf('gain') };
  });
  const [ours, ...peers] = means;
  const ratioOf = (key) => ours[key] / Math.max(...peers.map((peer) => peer[key]));
  return {
    title: `Deviance explained on ${name}, as the mean of ${FOLDS} folds`,
    table: [
      ['', 'Of the mean count', 'Of one rate for all'],
      ...means.map(({ contender, explained, gain }) => [contender, percent(explained), percent(gain)]),
    ],
    verdicts: [
      atLeast(ratioOf('explained'), 0.95, "the better peer's share of the mean count's deviance"),
      atLeast(ratioOf('gain'), 0.95, "the better peer's share of one rate's deviance"),
    ],
  };
}

/** The default model with each table's loss and exposure, beside a GLM and LightGBM. */
export default async function* counts({ threads, scratch }) {
  const real = process.env.TIPJAR_REAL_DATA;
  if (!real) return yield { title: 'Counts', skipped: 'TIPJAR_REAL_DATA is not set' };
  const folder = join(real, 'counts');
  const tables = JSON.parse(await readFile(join(folder, 'tables.json'), 'utf8'));
  const python = await startPythonPeer({ script: 'counts.py', environment: 'bench-counts', packages });
  const tipjar = await startTipjar({ scratch, threads });
  try {
    for (const [file, table] of Object.entries(tables)) {
      const name = file.split('.')[0];
      const folds = [];
      for (let fold = 0; fold < FOLDS; fold++) {
        const paths = await python.ask({
          do: 'split',
          path: join(folder, file),
          table,
          fold,
          folder: scratch,
        });
        const predictions = await predictByDefault(tipjar, `${name}-${fold}`, table, paths);
        const ours = await python.ask({ do: 'judge', predictions });
        folds.push({ tipjar: ours, ...(await python.ask({ do: 'peers', threads })) });
      }
      yield report(name, folds);
    }
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
