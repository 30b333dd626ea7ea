import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { evaluate } from '../../dist/ml/metrics/index.js';
import { geometricMean, median, secondsOf } from './compare.mjs';
import { startPythonPeer } from './python-peer.mjs';

export const NO_REAL_DATA = 'TIPJAR_REAL_DATA is not set';

const xgboost = process.platform === 'linux' ? 'xgboost-cpu' : 'xgboost';

export const startTablePeers = () =>
  startPythonPeer({
    script: 'tables.py',
    environment: 'bench-tables',
    packages: ['catboost', 'lightgbm', xgboost, 'pandas', 'scikit-learn'],
  });

/** What `record-autogluon.mjs` wrote, by table. */
export const recordedAutoGluon = async () =>
  JSON.parse(await readFile(join(import.meta.dirname, '../autogluon.json'), 'utf8'));

/** The geometric mean, which one table can carry, and the median. */
export const averages = (ratios) => `${geometricMean(ratios).toFixed(3)}× (${median(ratios).toFixed(3)}×)`;

/** RMSE or log loss. `predictions` holds each row's value, or its probability of each class. */
export function lossOf(labels, predictions) {
  const scores = Float64Array.from(predictions.flat());
  return scores.length === labels.length
    ? evaluate('regression', labels, scores).rmse
    : evaluate('multiclass', labels, scores).logLoss;
}

/** Has a Python peer load and split each table that `tables.json` lists in a folder of the real data. */
export async function* splitTables(folderName, python, scratch) {
  const folder = join(process.env.TIPJAR_REAL_DATA, folderName);
  const specs = JSON.parse(await readFile(join(folder, 'tables.json'), 'utf8'));
  for (const [file, spec] of Object.entries(specs)) {
    const name = file.split('.')[0].toLowerCase().replaceAll('_', '-');
    const paths = { train: join(scratch, `${name}-train.csv`), test: join(scratch, `${name}-test.csv`) };
    const loaded = await python.ask({ do: 'load', path: join(folder, file), spec, ...paths });
    yield { name, spec, paths, ...loaded };
  }
}

function scoresOf({ value, probability, probabilities }, classes, version) {
  if (probability === undefined) return value;
  const [no, yes] = version.classes ?? ['0', '1'];
  const byName = probabilities ?? { [no]: 1 - probability, [yes]: probability };
  // pandas writes True and False, which tipjar holds in lower case.
  return classes.map((name) => byName[name] ?? byName[name.toLowerCase()] ?? 0);
}

/** Uploads a table's training rows, and gives the request that trains its default model. */
export async function uploadTable(tipjar, { name, spec: { target, task, categorical }, paths }) {
  const { columns } = await tipjar.upload(`/v1/datasets?name=${name}&recipe=table`, paths.train);
  const needsTask =
    task === 'multiclass' && columns.find((column) => column.name === target).type === 'number';
  return {
    model: name,
    dataset: name,
    target,
    task: needsTask ? task : undefined,
    categorical,
    split: { testFraction: 0 },
  };
}

/** The time is that of the whole request, from queueing the job to storing the version. */
export async function runTipjar(tipjar, table, fields = {}) {
  const request = { ...(await uploadTable(tipjar, table)), ...fields };
  let version;
  const seconds = await secondsOf(async () => (version = await tipjar.run('/v1/trainings', request)));
  const rows = new Blob([await readFile(table.paths.test)], { type: 'text/csv' });
  const { predictions } = await (await tipjar.send(`/v1/models/${request.model}/predict`, rows)).json();
  const scores = predictions.map((prediction) => scoresOf(prediction, table.classes, version));
  return { seconds, loss: lossOf(table.labels, scores), version };
}
