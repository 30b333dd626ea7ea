import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { uniformAt } from '../../dist/ml/random.js';
import { writeGeneratedTrips } from '../../dist/data/recipes/taxi/generate.js';

const GENERATED_ROWS = 545_000;
const TEST_FRACTION = 0.25;
const SEED = 1234;
const numbers = ['pickup_hour', 'passenger_count', 'trip_time_in_secs', 'trip_distance', 'fare_amount'];
const categories = {
  payment_type: ['CRD', 'CSH'],
  traffic_time_bin: ['AMRush', 'Afternoon', 'PMRush', 'Night'],
};

async function tripSource(scratch) {
  const real = process.env.TIPJAR_REAL_DATA;
  if (real) {
    const path = join(real, 'taxi', '2013-12-joined', '*.parquet');
    return { name: '2013-12-joined', path, sql: 'from read_parquet($path)' };
  }
  const path = join(scratch, 'trips.csv');
  await writeGeneratedTrips(path, GENERATED_ROWS, SEED);
  const sql = 'select *, hour(pickup_datetime) as pickup_hour from read_csv($path)';
  return { name: 'generated trips', path, sql };
}

async function readColumns({ path, sql }) {
  const database = await DuckDBInstance.create();
  const connection = await database.connect();
  const result = await connection.runAndReadAll(
    `select (payment_type = 'CSH')::int,
       case when pickup_hour between 7 and 10 then 0 when pickup_hour between 11 and 15 then 1
            when pickup_hour between 16 and 19 then 2 else 3 end,
       ${numbers.join(', ')}, tip_amount
     from (${sql})
     where passenger_count between 1 and 7 and payment_type in ('CRD', 'CSH')
       and tip_amount >= 0 and tip_amount < 30 and fare_amount >= 1 and fare_amount < 150
       and trip_distance > 0 and trip_distance < 100 and trip_time_in_secs > 30 and trip_time_in_secs < 7200`,
    { path },
  );
  const columns = result.getColumns().map((column) => Float64Array.from(column, Number));
  connection.closeSync();
  database.closeSync();
  return columns;
}

function pick(columns, rows) {
  const picked = columns.map((column) => {
    const values = new Float64Array(new SharedArrayBuffer(8 * rows.length));
    rows.forEach((row, i) => (values[i] = column[row]));
    return values;
  });
  const features = [
    ...Object.entries(categories).map(([name, levels]) => ({ name, kind: 'category', levels })),
    ...numbers.map((name) => ({ name, kind: 'number' })),
  ];
  return { features, columns: picked.slice(0, -1), tips: picked.at(-1), length: rows.length };
}

/** Clean trips, split 75/25. With `copies` above 1 the training rows are resampled; the test rows stay apart. */
export async function loadTrips(scratch, copies = 1) {
  const source = await tripSource(scratch);
  const columns = await readColumns(source);
  const all = new Uint32Array(columns[0].length).map((_, row) => row);
  const test = all.filter((row) => uniformAt(SEED, row) < TEST_FRACTION);
  const train = all.filter((row) => uniformAt(SEED, row) >= TEST_FRACTION);
  const resample = (_, i) => train[Math.floor(uniformAt(SEED + 1, i) * train.length)];
  const rows = copies === 1 ? train : new Uint32Array(copies * train.length).map(resample);
  return { name: source.name, train: pick(columns, rows), test: pick(columns, test) };
}

function tipped({ tips }) {
  const labels = new Uint8Array(new SharedArrayBuffer(tips.length));
  tips.forEach((tip, row) => (labels[row] = Number(tip > 0)));
  return labels;
}

export const targets = {
  tip_amount: { task: 'regression', metric: 'r2', tolerance: 0.002, labelsOf: ({ tips }) => tips },
  tipped: { task: 'binary', metric: 'auc', tolerance: 0.001, labelsOf: tipped },
};
