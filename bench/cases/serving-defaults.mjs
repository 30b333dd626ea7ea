import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { figure, median, takeTurns } from '../harness/compare.mjs';
import { applyLoad, CONNECTIONS, hasWrk, NO_WRK } from '../harness/load.mjs';
import {
  averages,
  NO_REAL_DATA,
  splitTables,
  startTablePeers,
  uploadTable,
} from '../harness/public-tables.mjs';
import { HUNDRED_TREES, startTipjar } from '../harness/service.mjs';

const TITLE = `Default models beside 100 trees of depth 6: one-row predictions over HTTP, ${CONNECTIONS} connections`;
const LARGEST = ['california', 'letter'];

/** A request for each of the first test rows, with its cells as tipjar reads them. */
async function writeBodies(tipjar, { name, paths }, scratch) {
  const file = new Blob([await readFile(paths.test)], { type: 'text/csv' });
  const { rows } = await (await tipjar.send('/v1/dataset-previews?recipe=table', file)).json();
  const path = join(scratch, `${name}.jsonl`);
  await writeFile(path, rows.map((row) => `${JSON.stringify({ rows: [row] })}\n`).join(''));
  return path;
}

async function measure(tipjar, table, { scratch, runs }) {
  const request = await uploadTable(tipjar, table);
  const plain = { ...request, model: `${table.name}-100`, params: HUNDRED_TREES };
  const { sizeBytes, timings } = await tipjar.run('/v1/trainings', request);
  await tipjar.run('/v1/trainings', plain);
  const bodies = await writeBodies(tipjar, table, scratch);
  const loads = await takeTurns(
    [request, plain].map(
      ({ model }) =>
        () =>
          applyLoad({ url: `${tipjar.url}/v1/models/${model}/predict`, bodies }, { seconds: 1 }),
    ),
    runs,
  );
  const [own, other] = loads.map((each) => median(each.map(({ perSecond }) => perSecond)));
  const figures = [sizeBytes / 1e6, timings.rowMicroseconds, own, other].map(figure);
  return {
    cells: [table.name, ...figures],
    ratio: own / other,
    failed: loads.flat().some(({ errors }) => errors > 0),
  };
}

export default async function* servingDefaults(settings) {
  if (!process.env.TIPJAR_REAL_DATA) return yield { title: TITLE, skipped: NO_REAL_DATA };
  if (!(await hasWrk())) return yield { title: TITLE, skipped: NO_WRK };
  const python = await startTablePeers();
  const tipjar = await startTipjar(settings);
  try {
    const results = [];
    for (const folder of ['arena', 'tables'])
      for await (const table of splitTables(folder, python, settings.scratch))
        if (folder === 'arena' || LARGEST.includes(table.name))
          results.push(await measure(tipjar, table, settings));
    yield {
      title: TITLE,
      table: [
        ['', 'MB', 'µs a row', 'Default, requests/s', '100 trees', 'Ratio'],
        ...results.map(({ cells, ratio }) => [...cells, ratio.toFixed(2)]),
        ['Geometric mean (median)', '', '', '', '', averages(results.map(({ ratio }) => ratio))],
      ],
      fault: results.some(({ failed }) => failed) && 'requests failed',
    };
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
