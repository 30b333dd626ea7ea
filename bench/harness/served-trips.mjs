import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { literal } from '../../dist/data/tables/sql.js';
import {
  categoryFeatures,
  features,
  ingest,
  numberFeatures,
  sourceFile,
  tripFiles,
  withDatabase,
} from './files.mjs';
import { HUNDRED_TREES } from './service.mjs';

const DIFFERENT_BODIES = 1000;
const PREDICT = '/v1/models/tip-amount/predict';

/** A trip as a caller sends it. tipjar parses the time, and derives three features from it. */
const tripSql = `{payment_type: payment_type, vendor_id: vendor_id, rate_code: rate_code::DOUBLE,
  pickup_datetime: pickup_datetime::VARCHAR, passenger_count: passenger_count::DOUBLE,
  trip_time_in_secs: trip_time_in_secs::DOUBLE, trip_distance: trip_distance, fare_amount: fare_amount}`;
const codes = categoryFeatures.map((name) => `dense_rank() OVER (ORDER BY ${name})`);

/** Clean trips, each as `{ trip, vector, tip }`, with every fourth held out. `file` has the training rows. */
export async function loadServedTrips(settings) {
  const { name, paths } = await tripFiles('2019-yellow', settings);
  const { output } = await ingest(
    'taxi',
    paths.map((path) => sourceFile(path)),
    settings,
  );
  const file = join(settings.scratch, 'training.parquet');
  const rows = await withDatabase(settings, async (database) => {
    await database.run(
      `CREATE TABLE trips AS FROM ${literal(output)}; COPY (FROM trips WHERE rowid % 4 > 0) TO ${literal(file)}`,
    );
    return database.rows(
      `SELECT ${tripSql}, [${[...codes, ...numberFeatures]}]::DOUBLE[], tip_amount FROM trips ORDER BY rowid`,
    );
  });
  const all = rows.map(([trip, vector, tip]) => ({ trip, vector, tip }));
  return { name, file, train: all.filter((_, i) => i % 4 > 0), test: all.filter((_, i) => i % 4 === 0) };
}

/** A file of one-row requests, for `applyLoad`. */
export async function writeBodies(path, { test }, bodyOf) {
  await writeFile(
    path,
    test.slice(0, DIFFERENT_BODIES).map((row) => `${JSON.stringify(bodyOf([row]))}\n`),
  );
  return path;
}

/** Trains 100 trees of depth 6 for `tip_amount`, and tells where and how to ask them. */
export async function serveTrips(tipjar, trips, { scratch }) {
  await tipjar.upload('/v1/datasets?name=trips&recipe=taxi', trips.file);
  const training = {
    model: 'tip-amount',
    dataset: 'trips',
    target: 'tip_amount',
    features,
    params: HUNDRED_TREES,
  };
  await tipjar.run('/v1/trainings', { ...training, split: { testFraction: 0 } });
  const bodyOf = (rows) => ({ rows: rows.map(({ trip }) => trip) });
  return {
    training,
    url: tipjar.url + PREDICT,
    bodies: await writeBodies(join(scratch, 'tipjar.jsonl'), trips, bodyOf),
    async predict(rows) {
      const { predictions } = await (await tipjar.send(PREDICT, bodyOf(rows))).json();
      return predictions.map(({ value }) => value);
    },
  };
}
