import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { uniformAt } from '../../dist/ml/random.js';
import { atMost, figure, median, secondsOf, spread } from '../harness/compare.mjs';
import { canWatchMemory, peakOfChild } from '../harness/memory.mjs';
import { withTipjar } from '../harness/service.mjs';

const TITLE = 'Live performance over a growing log of generated rows, each with an outcome';
const SIZES = [1_000_000, 10_000_000];
const ROWS_PER_REQUEST = 100_000;
const MODEL = '/v1/models/m';

const xAt = (row) => Math.round(1000 * uniformAt(1, row)) / 100;
const yAt = (row) => Math.round(100 * (2 * xAt(row) + uniformAt(2, row))) / 100;
const linesOf = (header, start, lineAt) =>
  [header, ...Array.from({ length: ROWS_PER_REQUEST }, (_, i) => lineAt(start + i))].join('\n');
const csvOf = (...parts) => new Blob([linesOf(...parts)], { type: 'text/csv' });

async function log(tipjar, start) {
  const rows = csvOf('prediction_id,x', start, (row) => `id-${row},${xAt(row)}`);
  const outcomes = csvOf('prediction_id,y', start, (row) => `id-${row},${yAt(row)}`);
  const replies = await Promise.all([
    tipjar.send(`${MODEL}/predict`, rows),
    tipjar.send(`${MODEL}/outcomes`, outcomes),
  ]);
  for (const reply of replies) await reply.arrayBuffer();
}

async function measure(tipjar, { scratch, runs }) {
  const file = join(scratch, 'rows.csv');
  await writeFile(
    file,
    linesOf('x,y', 0, (row) => `${xAt(row)},${yAt(row)}`),
  );
  await tipjar.upload('/v1/datasets?name=rows&recipe=table', file);
  await tipjar.run('/v1/trainings', {
    model: 'm',
    dataset: 'rows',
    target: 'y',
    params: { maxIter: 20, maxDepth: 3 },
  });
  const results = [];
  let logged = 0;
  for (const size of SIZES) {
    for (; logged < size; logged += ROWS_PER_REQUEST) await log(tipjar, logged);
    const read = async () => (await (await tipjar.send(`${MODEL}/performance`)).json()).items[0];
    const { outcomes } = await read();
    const times = [];
    for (let run = 0; run < runs; run++) times.push(await secondsOf(read));
    results.push({ size, outcomes, times, bytes: peakOfChild(tipjar.pid, 'log-process') });
  }
  const [small, large] = results;
  return {
    title: TITLE,
    table: [
      ['Rows', 'Median, s', 'Range, s', 'Peak of its process, MiB'],
      ...results.map(({ size, times, bytes }) => [figure(size), ...spread(times), figure(bytes / 2 ** 20)]),
    ],
    verdicts: [atMost(median(large.times) / median(small.times), 11, 'the time for ten times the rows')],
    fault: results.some(({ size, outcomes }) => size !== outcomes) && 'some rows were not joined',
  };
}

export default async function* livePerformance(settings) {
  if (!canWatchMemory) return yield { title: TITLE, skipped: 'it reads memory from /proc' };
  yield await withTipjar({ ...settings, env: { TIPJAR_PREDICTION_LOG: true } }, (tipjar) =>
    measure(tipjar, settings),
  );
}
