import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { literal } from '../../dist/data/tables/sql.js';
import { compare, figure, secondsOf } from '../harness/compare.mjs';
import { resample, withDatabase } from '../harness/files.mjs';
import { startPythonPeer } from '../harness/python-peer.mjs';
import { loadServedTrips, serveTrips } from '../harness/served-trips.mjs';
import { startTipjar } from '../harness/service.mjs';

const ROWS = 2_200_000;
const COLUMNS =
  'payment_type, vendor_id, rate_code, pickup_datetime, passenger_count, trip_time_in_secs, trip_distance, fare_amount, tip_amount';
const packages = [process.platform === 'linux' ? 'xgboost-cpu' : 'xgboost', 'duckdb', 'pyarrow'];

/** NaN unless every row has a prediction. */
async function r2Of(path, settings) {
  const [[r2, count]] = await withDatabase(settings, (database) =>
    database.rows(
      `SELECT 1 - avg((prediction - tip_amount) ^ 2) / var_pop(tip_amount), count(prediction) FROM read_csv(${literal(path)})`,
    ),
  );
  return Number(count) === ROWS ? r2 : NaN;
}

/** tipjar's time is that of the whole request: it includes the upload, and storing the result in Azurite. */
export default async function* fileScoring(settings) {
  const [narrow, csv, own, theirs] = ['narrow.parquet', 'trips.csv', 'own.csv', 'theirs.csv'].map((name) =>
    join(settings.scratch, name),
  );
  const trips = await loadServedTrips(settings);
  await withDatabase(settings, (database) =>
    database.run(`COPY (SELECT ${COLUMNS} FROM ${literal(trips.file)}) TO ${literal(narrow)}`),
  );
  await resample([narrow], ROWS, csv, settings);
  const python = await startPythonPeer({ script: 'score_file.py', environment: 'bench-files', packages });
  const tipjar = await startTipjar(settings);
  try {
    await serveTrips(tipjar, trips, settings);
    let scoring;
    const ours = {
      name: 'tipjar',
      run: () =>
        secondsOf(
          async () => (scoring = await tipjar.upload('/v1/models/tip-amount/scorings?format=csv', csv)),
        ),
      async quality() {
        await writeFile(own, (await tipjar.send(scoring.download)).body);
        return r2Of(own, settings);
      },
    };
    const peer = {
      name: await python.ask({ do: 'fit', path: trips.file, threads: settings.threads }),
      run: () => python.ask({ do: 'score', path: csv, output: theirs }),
      quality: () => r2Of(theirs, settings),
    };
    yield await compare({
      title: `Scoring a CSV to a CSV, 100 trees of depth 6: ${figure(ROWS)} rows resampled from ${trips.name}, ${settings.threads} threads`,
      ours,
      peers: [peer],
      runs: settings.runs,
      target: 1,
      metric: 'r2',
      tolerance: 0.005,
    });
  } finally {
    await Promise.all([python.stop(), tipjar.stop()]);
  }
}
