import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { readLimitsOf } from '../../dist/data/tables/read-limits.js';
import { requireRecipe } from '../../dist/data/recipes/recipes.js';
import { writeGeneratedTrips } from '../../dist/data/recipes/taxi/generate.js';
import { readSettings } from '../../dist/common/settings.js';
import { openDatabase } from '../../dist/data/tables/database.js';
import { literal } from '../../dist/data/tables/sql.js';

const GENERATED_FILES = 12;
const GENERATED_ROWS_PER_FILE = 10_000;
const limits = readLimitsOf(readSettings({}));

/** The walkthroughs' ten. */
export const categoryFeatures = ['payment_type', 'vendor_id', 'rate_code', 'traffic_time_bin'];
export const numberFeatures = [
  ...['pickup_hour', 'weekday', 'passenger_count'],
  ...['trip_time_in_secs', 'trip_distance', 'fare_amount'],
];
export const features = [...categoryFeatures, ...numberFeatures];

/** The files of `taxi/<name>` in the real data, or without it twelve generated ones. */
export async function tripFiles(name, { scratch }) {
  const real = process.env.TIPJAR_REAL_DATA;
  if (real) {
    const folder = join(real, 'taxi', name);
    return { name, paths: (await readdir(folder)).sort().map((file) => join(folder, file)) };
  }
  const paths = Array.from({ length: GENERATED_FILES }, (_, i) => join(scratch, `generated-${i}.csv`));
  for (const [seed, path] of paths.entries()) await writeGeneratedTrips(path, GENERATED_ROWS_PER_FILE, seed);
  return { name: 'generated trips', paths };
}

export async function withDatabase({ threads, scratch }, use) {
  const database = await openDatabase({ threads, scratch, memoryBytes: limits.memoryBytes });
  try {
    return await use(database);
  } finally {
    database.close();
  }
}

/** Writes `rows` rows, drawn with replacement from the files, in the format that the extension of `output` names. */
export function resample(paths, rows, output, settings) {
  const list = `[${paths.map(literal).join()}]`;
  const files = paths[0].endsWith('.parquet')
    ? `read_parquet(${list})`
    : `read_csv(${list}, strict_mode = false)`;
  return withDatabase(settings, async (database) => {
    await database.run(
      `CREATE TABLE source AS
       SELECT *, row_number() OVER () - 1 AS place FROM ${files}`,
    );
    const [[count]] = await database.rows('SELECT count(*) FROM source');
    await database.run(
      `COPY (SELECT source.* EXCLUDE place
             FROM (SELECT (hash(range) % ${count})::BIGINT AS place FROM range(${rows})) JOIN source USING (place))
       TO ${literal(output)}`,
    );
  });
}

/** What an ingestion job does between receiving its files and saving the dataset. */
export async function ingest(recipe, files, { threads, scratch }) {
  const output = join(scratch, 'dataset.parquet');
  const request = { files, options: {}, clean: true, output, scratch, threads, limits };
  return { output, summary: await requireRecipe(recipe).ingest(request) };
}

export const sourceFile = (path, role) => ({ path, name: path, role });
