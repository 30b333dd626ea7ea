import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeGeneratedTrips } from '../../dist/data/recipes/taxi/generate.js';
import { canWatchMemory, watchAllProcesses } from '../harness/memory.mjs';
import { HUNDRED_TREES, withTipjar } from '../harness/service.mjs';

const MiB = 2 ** 20;
const [REQUESTS, ROWS, BODY_BYTES] = [12, 100_000, 29e6];
const TITLE = `${REQUESTS} predictions of 29 MB at once, beside an upload and a training, on generated trips`;
const PREDICT = '/v1/models/tip-amount/predict';

const tripAt = (i) => ({
  payment_type: i % 3 ? 'CRD' : 'CSH',
  vendor_id: 'VTS',
  rate_code: 1,
  pickup_datetime: new Date(1385856000e3 + 20e3 * i).toISOString().slice(0, 19),
  passenger_count: 1 + (i % 4),
  trip_time_in_secs: 200 + (i % 2000),
  trip_distance: 0.5 + (i % 997) / 100,
  fare_amount: 4 + (i % 61) / 2,
});

/** Each row is filled out with a text of its own, which the model does not read. */
function largeBody() {
  const rows = Array.from({ length: ROWS }, (_, i) => ({ ...tripAt(i), note: '' }));
  const spare = Math.ceil((BODY_BYTES - JSON.stringify(rows).length) / ROWS);
  rows.forEach((row, i) => (row.note = String(i).padEnd(spare, '.')));
  return Buffer.from(JSON.stringify({ rows }));
}

/** Sends it again after a 429, as a client should. Gives how often it was refused. */
async function predictLarge(url, body) {
  for (let refusals = 0; ; refusals++) {
    const options = { method: 'POST', headers: { 'content-type': 'application/json' }, agent: false };
    const response = await new Promise((resolve, reject) =>
      request(url + PREDICT, options, resolve)
        .on('error', reject)
        .end(body),
    );
    const answer = await text(response);
    if (response.statusCode === 200 && JSON.parse(answer).predictions.length === ROWS) return refusals;
    if (response.statusCode !== 429) throw new Error(`${response.statusCode}: ${answer.slice(0, 300)}`);
    await sleep(1000 * response.headers['retry-after']);
  }
}

function keepAsking(tipjar) {
  const tally = { answered: 0, failed: 0, slowestMs: 0 };
  let isStopped = false;
  const asking = (async () => {
    for (; !isStopped; await sleep(50)) {
      const start = performance.now();
      await tipjar
        .send(PREDICT, { rows: [tripAt(1)] })
        .then((response) => response.json())
        .then(
          () => tally.answered++,
          () => tally.failed++,
        );
      tally.slowestMs = Math.max(tally.slowestMs, performance.now() - start);
    }
  })();
  return async () => ((isStopped = true), await asking, tally);
}

async function measure(tipjar, files, body) {
  const stopWatching = watchAllProcesses(tipjar.pid);
  const training = { model: 'tip-amount', dataset: 'trips', target: 'tip_amount', params: HUNDRED_TREES };
  await tipjar.upload('/v1/datasets?name=trips', files.first);
  await tipjar.run('/v1/trainings', training);
  const stopAsking = keepAsking(tipjar);
  const start = performance.now();
  const outcomes = await Promise.allSettled([
    tipjar.run('/v1/trainings', { ...training, model: 'other' }),
    tipjar.upload('/v1/datasets?name=more', files.second),
    ...Array.from({ length: REQUESTS }, () => predictLarge(tipjar.url, body)),
  ]);
  return {
    seconds: (performance.now() - start) / 1000,
    refusals: outcomes.slice(2).reduce((sum, { value = 0 }) => sum + value, 0),
    failures: outcomes.flatMap(({ reason }) => reason?.message ?? []),
    small: await stopAsking(),
    peak: await stopWatching(),
  };
}

export default async function* memory({ scratch }) {
  if (!canWatchMemory) return yield { title: TITLE, skipped: 'it needs Linux' };
  const files = { first: join(scratch, 'first.csv'), second: join(scratch, 'second.csv') };
  await writeGeneratedTrips(files.first, 200_000, 1);
  await writeGeneratedTrips(files.second, 400_000, 2);
  const body = largeBody();
  const table = [
    [
      'TIPJAR_MEMORY',
      'Peak',
      'Peak of summed RSS',
      'Seconds',
      '429s',
      'Failures',
      'Small predictions',
      'Slowest',
    ],
  ];
  const verdicts = [];
  for (const limit of [512, 1024]) {
    const settings = {
      scratch: join(scratch, String(limit)),
      env: { TIPJAR_MEMORY: `${limit}MiB` },
    };
    const { peak, seconds, refusals, failures, small } = await withTipjar(settings, (tipjar) =>
      measure(tipjar, files, body),
    );
    const { answered, failed, slowestMs } = small;
    const cells = [
      `${limit} MiB`,
      ...[peak.charged, peak.resident].map((bytes) => `${(bytes / MiB).toFixed(0)} MiB`),
      seconds.toFixed(1),
      refusals,
      failures.length,
    ];
    table.push([...cells, `${answered} of ${answered + failed}`, `${slowestMs.toFixed(0)} ms`].map(String));
    verdicts.push(
      { text: `Within ${limit} MiB`, met: peak.charged <= limit * MiB },
      {
        text: `Everything answered in ${limit} MiB${failures.length ? ` (${failures[0]})` : ''}`,
        met: failures.length + failed === 0,
      },
    );
  }
  yield { title: TITLE, table, verdicts };
}
