import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { atMost, figure, geometricMean, secondsOf } from '../harness/compare.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';
import { startTipjar } from '../harness/service.mjs';

const COVERAGE = { asked: 0.8, least: 0.72, most: 0.9 };
const percent = (share) => `${(100 * share).toFixed(1)}%`;

async function forecast(tipjar, name, { target, time, series }, { train, test, horizon }) {
  await tipjar.upload(`/v1/datasets?name=${name}&recipe=table`, train);
  const training = { target, time, series, horizon, interval: COVERAGE.asked, split: { testFraction: 0 } };
  const seconds = await secondsOf(() =>
    tipjar.run('/v1/trainings', { model: name, dataset: name, ...training }),
  );
  const rows = new Blob([await readFile(test)], { type: 'text/csv' });
  const { predictions } = await (await tipjar.send(`/v1/models/${name}/predict`, rows)).json();
  return {
    seconds,
    predictions: predictions.map(({ value }) => value),
    intervals: predictions.map(({ interval }) => interval),
  };
}

function report(results, version) {
  const best = ({ peers }) => Math.min(peers.MSTL.mase, peers.AutoETS?.mase ?? Infinity);
  const coverage = results.reduce((sum, { ours }) => sum + ours.coverage, 0) / results.length;
  const names = ['AutoETS', 'MSTL', 'last season'];
  return {
    title: `Mean absolute scaled error over the horizon, beside statsforecast ${version}`,
    table: [
      ['', 'tipjar', ...names, "tipjar's 80% intervals", "tipjar's training, s"],
      ...results.map(({ name, ours, peers, seconds }) => [
        name,
        ...[ours, ...names.map((peer) => peers[peer])].map((each) => each?.mase.toFixed(3) ?? ''),
        percent(ours.coverage),
        figure(seconds),
      ]),
    ],
    verdicts: [
      atMost(
        geometricMean(results.map((each) => each.ours.mase / best(each))),
        1,
        "the error of each table's better peer, in geometric mean",
      ),
      atMost(
        Math.max(...results.map(({ ours, peers }) => ours.mase / peers['last season'].mase)),
        1.05,
        "last season's error on the worst table",
      ),
      {
        text: `The intervals hold ${percent(coverage)} on average. Target 72% to 90%`,
        met: coverage >= COVERAGE.least && coverage <= COVERAGE.most,
      },
    ],
  };
}

/** Every table that `in-time/tables.json` of the real data lists. */
export default async function* forecasts({ threads, scratch }) {
  const real = process.env.TIPJAR_REAL_DATA;
  if (!real) return yield { title: 'Forecasts', skipped: 'TIPJAR_REAL_DATA is not set' };
  const folder = join(real, 'in-time');
  const tables = JSON.parse(await readFile(join(folder, 'tables.json'), 'utf8'));
  const python = await startPythonPeer({
    script: 'forecasts.py',
    environment: 'bench-forecasts',
    packages: ['statsforecast'],
  });
  const tipjar = await startTipjar({ scratch, threads });
  try {
    const results = [];
    let version;
    for (const [file, table] of Object.entries(tables)) {
      const name = file.split('.')[0];
      const split = await python.ask({ do: 'split', path: join(folder, file), table, folder: scratch });
      const { seconds, ...answers } = await forecast(tipjar, name, table, split);
      results.push({
        name,
        seconds,
        ours: await python.ask({ do: 'judge', ...answers }),
        peers: await python.ask({ do: 'peers' }),
      });
      version = split.version;
    }
    yield report(results, version);
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
