import { fork } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readSettings } from '../../dist/common/settings.js';
import { literal } from '../../dist/data/tables/sql.js';
import { heapFlags } from '../../dist/jobs/queue/process-handle.js';
import { compare, figure, secondsOf } from '../harness/compare.mjs';
import { resample, withDatabase } from '../harness/files.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';
import { loadServedTrips, serveTrips } from '../harness/served-trips.mjs';
import { startTipjar } from '../harness/service.mjs';

const ROWS = 2_200_000;
const packages = [process.platform === 'linux' ? 'xgboost-cpu' : 'xgboost', 'duckdb', 'pyarrow'];

/** NaN unless every row has a prediction. */
async function r2Of(path, settings) {
  const [[r2, count]] = await withDatabase(settings, (database) =>
    database.rows(
      `SELECT 1 - avg((prediction - tip_amount) ^ 2) / var_pop(tip_amount), count(prediction) FROM ${literal(path)}`,
    ),
  );
  return Number(count) === ROWS ? r2 : NaN;
}

/** Draws the rows from the held-out trips, each with its tip. */
async function writeTrips({ test }, path, settings) {
  const source = join(settings.scratch, 'held-out.csv');
  const lines = test.map(({ trip, tip }) => [...Object.values(trip), tip].join());
  await writeFile(source, [[...Object.keys(test[0].trip), 'tip_amount'].join(), ...lines].join('\n'));
  await resample([source], ROWS, path, settings);
}

/** A process with the flags of a job's, and none of this one's heap. */
function startScorer(modelFile, { threads, scratch }) {
  const execArgv = heapFlags(readSettings({}).limits.jobMemoryBytes);
  const child = fork(new URL('../harness/scoring-process.mjs', import.meta.url), { execArgv });
  const score = (files) =>
    new Promise((resolve, reject) => {
      child.removeAllListeners('exit').once('exit', () => reject(new Error('The scoring process ended.')));
      child.once('message', resolve).send({ modelFile, threads, scratch, ...files });
    });
  return { score, stop: () => child.kill() };
}

/** Both sides go from a file to a file. The whole request, with its upload and Azurite's synced writes, is shown too. */
function contenders(format, { scorer, tipjar, python, peerName }, settings) {
  const [input, output, stored, theirs] = ['trips', 'own', 'stored', 'theirs'].map((name) =>
    join(settings.scratch, `${name}.${format}`),
  );
  const ours = {
    name: 'tipjar',
    run: () => secondsOf(() => scorer.score({ input, output, format })),
    quality: () => r2Of(output, settings),
  };
  let scoring;
  const request = {
    name: 'tipjar over HTTP, upload and storage included',
    isReference: true,
    run: () =>
      secondsOf(
        async () => (scoring = await tipjar.upload(`/v1/models/tip-amount/scorings?format=${format}`, input)),
      ),
    async quality() {
      await writeFile(stored, (await tipjar.send(scoring.download)).body);
      return r2Of(stored, settings);
    },
  };
  const peer = {
    name: peerName,
    run: () => python.ask({ do: 'score', path: input, output: theirs }),
    quality: () => r2Of(theirs, settings),
  };
  return { ours, peers: [peer, request] };
}

export default async function* fileScoring(settings) {
  const [csv, parquet] = ['trips.csv', 'trips.parquet'].map((name) => join(settings.scratch, name));
  const trips = await loadServedTrips(settings);
  await writeTrips(trips, csv, settings);
  await withDatabase(settings, (database) =>
    database.run(`COPY (FROM ${literal(csv)}) TO ${literal(parquet)}`),
  );
  const python = await startPythonPeer({ script: 'score_file.py', environment: 'bench-files', packages });
  const tipjar = await startTipjar(settings);
  let scorer;
  try {
    await serveTrips(tipjar, trips, settings);
    const exported = await tipjar.send('/v1/models/tip-amount/versions/latest/export?format=json');
    scorer = startScorer(await exported.json(), settings);
    const peerName = await python.ask({ do: 'fit', path: trips.file, threads: settings.threads });
    for (const [format, words] of Object.entries({ csv: 'a CSV to a CSV', parquet: 'Parquet to Parquet' })) {
      yield await compare({
        title: `Scoring ${words}, 100 trees of depth 6: ${figure(ROWS)} rows resampled from ${trips.name}, ${settings.threads} threads`,
        ...contenders(format, { scorer, tipjar, python, peerName }, settings),
        runs: settings.runs,
        target: 0.9,
        metric: 'r2',
        tolerance: 0.005,
      });
    }
  } finally {
    scorer?.stop();
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
