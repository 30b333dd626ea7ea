import { atMost, figure, geometricMean } from '../harness/compare.mjs';
import {
  averages,
  lossOf,
  NO_REAL_DATA,
  recordedAutoGluon,
  runTipjar,
  splitTables,
  startTablePeers,
} from '../harness/public-tables.mjs';
import { startTipjar } from '../harness/service.mjs';

const PEERS = ['CatBoost', 'LightGBM', 'XGBoost'];

const cell = ({ loss, seconds }) => `${loss.toPrecision(4)} in ${figure(seconds)} s`;
const overCatBoost = (results, contender, key) =>
  results.map(({ runs }) => runs[contender][key] / runs[1][key]);

function tableOf(results, versions) {
  const means = (key) => [0, 1, 2, 3].map((contender) => averages(overCatBoost(results, contender, key)));
  return [
    ['', 'tipjar', ...PEERS.map((peer) => `${peer} ${versions[peer]}`)],
    ...results.map(({ name, runs }) => [name, ...runs.map(cell)]),
    ["Loss / CatBoost's", ...means('loss')],
    ["Time / CatBoost's", ...means('seconds')],
  ];
}

function judgeTables(results, table) {
  const losses = overCatBoost(results, 0, 'loss');
  return {
    table,
    verdicts: [
      atMost(geometricMean(losses), 1, "CatBoost's loss, in geometric mean"),
      atMost(Math.max(...losses), 1.1, "CatBoost's loss on the worst table"),
      atMost(geometricMean(overCatBoost(results, 0, 'seconds')), 1, "CatBoost's time, in geometric mean"),
    ],
  };
}

async function judgeArena(results, table) {
  const recorded = await recordedAutoGluon();
  const theirs = results.map(({ name }) => recorded[name]);
  const column = [
    `AutoGluon ${theirs[0].version}`,
    ...theirs.map(({ loss }) => loss.toPrecision(4)),
    averages(results.map(({ runs }, i) => theirs[i].loss / runs[1].loss)),
    '',
  ];
  const losses = results.map(({ runs }, i) => runs[0].loss / theirs[i].loss);
  return {
    table: table.map((row, i) => [...row, column[i]]),
    verdicts: [
      atMost(geometricMean(losses), 1.02, `AutoGluon's loss: ${averages(losses)}`),
      atMost(geometricMean(overCatBoost(results, 0, 'seconds')), 0.75, "CatBoost's time, in geometric mean"),
    ],
  };
}

/** Every table of two folders of the real data. Each contender fits each table once. */
export default async function* tables({ threads, scratch }) {
  if (!process.env.TIPJAR_REAL_DATA)
    return yield { title: 'Default models of public tables', skipped: NO_REAL_DATA };
  const python = await startTablePeers();
  const tipjar = await startTipjar({ scratch, threads });
  try {
    for (const [folder, judge] of Object.entries({ arena: judgeArena, tables: judgeTables })) {
      const results = [];
      for await (const table of splitTables(folder, python, scratch)) {
        const runs = [await runTipjar(tipjar, table)];
        for (const peer of PEERS) {
          const { seconds, predictions } = await python.ask({ do: 'fit', peer, threads });
          runs.push({ seconds, loss: lossOf(table.labels, predictions) });
        }
        results.push({ name: table.name, runs });
      }
      yield {
        title: `Default models of ${folder}/: loss on every fourth row, and training time on ${threads} threads. Ratios are geometric means (and medians)`,
        ...(await judge(results, tableOf(results, await python.ask({ do: 'versions' })))),
      };
    }
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
