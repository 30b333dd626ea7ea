import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { evaluate } from '../../dist/ml/metrics/index.js';
import { atMost, figure, geometricMean, secondsOf } from '../harness/compare.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';
import { startTipjar } from '../harness/service.mjs';

const PEERS = ['CatBoost', 'LightGBM', 'XGBoost'];
const packages = [
  'catboost',
  'lightgbm',
  process.platform === 'linux' ? 'xgboost-cpu' : 'xgboost',
  'pandas',
  'scikit-learn',
];

/** RMSE or log loss. `predictions` holds each row's value, or its probability of each class. */
function lossOf(labels, predictions) {
  const scores = Float64Array.from(predictions.flat());
  return scores.length === labels.length
    ? evaluate('regression', labels, scores).rmse
    : evaluate('multiclass', labels, scores).logLoss;
}

function scoresOf({ value, probability, probabilities }, classes, version) {
  if (probability === undefined) return value;
  const [no, yes] = version.classes ?? ['0', '1'];
  const byName = probabilities ?? { [no]: 1 - probability, [yes]: probability };
  // pandas writes True and False, which tipjar holds in lower case.
  return classes.map((name) => byName[name] ?? byName[name.toLowerCase()] ?? 0);
}

/** The time is that of the whole request, from queueing the job to storing the version. */
async function runTipjar(tipjar, name, { target, task, categorical }, paths, classes) {
  const { columns } = await tipjar.upload(`/v1/datasets?name=${name}&recipe=table`, paths.train);
  const needsTask =
    task === 'multiclass' && columns.find((column) => column.name === target).type === 'number';
  const request = {
    model: name,
    dataset: name,
    target,
    task: needsTask ? task : undefined,
    categorical,
    split: { testFraction: 0 },
  };
  let version;
  const seconds = await secondsOf(async () => (version = await tipjar.run('/v1/trainings', request)));
  const rows = new Blob([await readFile(paths.test)], { type: 'text/csv' });
  const { predictions } = await (await tipjar.send(`/v1/models/${name}/predict`, rows)).json();
  return { seconds, predictions: predictions.map((prediction) => scoresOf(prediction, classes, version)) };
}

function report(results, versions, threads) {
  const cell = ({ loss, seconds }) => `${loss.toPrecision(4)} in ${figure(seconds)} s`;
  const ratios = (contender, key) => results.map(({ runs }) => runs[contender][key] / runs[1][key]);
  const means = (contender) => ['loss', 'seconds'].map((key) => geometricMean(ratios(contender, key)));
  const [loss, time] = means(0);
  return {
    title: `Default models of ${results.length} tables: loss on every fourth row, and training time on ${threads} threads`,
    table: [
      ['', 'tipjar', ...PEERS.map((peer) => `${peer} ${versions[peer]}`), "tipjar's loss / CatBoost's"],
      ...results.map(({ name, runs }, i) => [name, ...runs.map(cell), ratios(0, 'loss')[i].toFixed(3)]),
      [
        'Geometric mean / CatBoost',
        ...[0, 1, 2, 3].map((contender) =>
          means(contender)
            .map((mean) => `${mean.toFixed(3)}×`)
            .join(' in '),
        ),
        '',
      ],
    ],
    verdicts: [
      atMost(loss, 1, "CatBoost's loss, in geometric mean"),
      atMost(Math.max(...ratios(0, 'loss')), 1.1, "CatBoost's loss on the worst table"),
      atMost(time, 1, "CatBoost's time, in geometric mean"),
    ],
  };
}

/** Every table that `tables/tables.json` of the real data lists. Each contender fits each table once. */
export default async function* tables({ threads, scratch }) {
  const real = process.env.TIPJAR_REAL_DATA;
  if (!real)
    return yield { title: 'Default models of public tables', skipped: 'TIPJAR_REAL_DATA is not set' };
  const folder = join(real, 'tables');
  const specs = JSON.parse(await readFile(join(folder, 'tables.json'), 'utf8'));
  const python = await startPythonPeer({ script: 'tables.py', environment: 'bench-tables', packages });
  const tipjar = await startTipjar({ scratch, threads });
  try {
    const results = [];
    for (const [file, spec] of Object.entries(specs)) {
      const name = file.split('.')[0].toLowerCase().replaceAll('_', '-');
      const paths = { train: join(scratch, `${name}-train.csv`), test: join(scratch, `${name}-test.csv`) };
      const { classes, labels } = await python.ask({ do: 'load', path: join(folder, file), spec, ...paths });
      const runs = [await runTipjar(tipjar, name, spec, paths, classes)];
      for (const peer of PEERS) runs.push(await python.ask({ do: 'fit', peer, threads }));
      results.push({
        name,
        runs: runs.map(({ seconds, predictions }) => ({ seconds, loss: lossOf(labels, predictions) })),
      });
    }
    yield report(results, await python.ask({ do: 'versions' }), threads);
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
