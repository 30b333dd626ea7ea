import { atMost, figure, geometricMean } from '../harness/compare.mjs';
import {
  averages,
  NO_REAL_DATA,
  recordedAutoGluon,
  runTipjar,
  splitTables,
  startTablePeers,
} from '../harness/public-tables.mjs';
import { startTipjar } from '../harness/service.mjs';

const TITLE = 'An automatic search of 60 s on the arena tables: loss on every fourth row';

export default async function* search({ threads, scratch }) {
  if (!process.env.TIPJAR_REAL_DATA) return yield { title: TITLE, skipped: NO_REAL_DATA };
  const recorded = await recordedAutoGluon();
  const python = await startTablePeers();
  const tipjar = await startTipjar({ scratch, threads });
  try {
    const [rows, ratios] = [[], []];
    for await (const table of splitTables('arena', python, scratch)) {
      const { loss, seconds, version } = await runTipjar(tipjar, table, { search: 'auto' });
      const theirs = recorded[table.name];
      ratios.push(loss / theirs.loss);
      rows.push([
        table.name,
        `${loss.toPrecision(4)} in ${figure(seconds)} s`,
        `${version.search.trials.length}`,
        figure(version.sizeBytes / 1e6),
        `${theirs.loss.toPrecision(4)} in ${theirs.processorSeconds} s`,
        ratios.at(-1).toFixed(3),
      ]);
    }
    yield {
      title: TITLE,
      table: [
        ['', `tipjar, ${threads} threads`, 'Trials', 'MB', 'AutoGluon, processor time', 'Ratio'],
        ...rows,
      ],
      verdicts: [
        atMost(
          geometricMean(ratios),
          1,
          `AutoGluon's loss in geometric mean (and median): ${averages(ratios)}`,
        ),
      ],
    };
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
