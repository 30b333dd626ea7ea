import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Feature } from '../../../src/ml/frame';
import { taxiRecipe } from '../../../src/data/recipes/taxi/recipe';
import { openDatabase } from '../../../src/data/tables/database';
import { tripsOf, type Trips } from '../../ml/generated-trips';

const CATEGORIES = ['payment_type', 'vendor_id', 'rate_code', 'traffic_time_bin'];
const NUMBERS = [
  'pickup_hour',
  'weekday',
  'passenger_count',
  'trip_time_in_secs',
  'trip_distance',
  'fare_amount',
];
const MEMORY_BYTES = 2 ** 31;

async function cleanColumns(folder: string): Promise<Record<string, unknown[]>> {
  const scratch = mkdtempSync(join(tmpdir(), 'tipjar-peers-'));
  const output = join(scratch, 'trips.parquet');
  const database = await openDatabase({ threads: 2, memoryBytes: MEMORY_BYTES, scratch });
  try {
    const files = readdirSync(folder)
      .sort()
      .map((name) => ({ name, path: join(folder, name) }));
    const limits = { unpackedBytes: MEMORY_BYTES, columns: 100, memoryBytes: MEMORY_BYTES };
    await taxiRecipe.ingest({ files, options: {}, clean: true, output, scratch, threads: 2, limits });
    const wanted = [...CATEGORIES, ...NUMBERS, 'tipped', 'tip_amount'].join('|');
    const reader = await database.connection.runAndReadAll(
      `SELECT COLUMNS('^(${wanted})$') FROM read_parquet(?)`,
      [output],
    );
    return reader.getColumnsObjectJS();
  } finally {
    database.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** The files of a folder as the taxi recipe cleans them, with those of the walkthroughs' features that they have. */
export async function loadTrips(folder: string): Promise<Trips> {
  const cells = await cleanColumns(folder);
  const features: Feature[] = [];
  const values: Record<string, number[]> = {};
  for (const name of [...CATEGORIES, ...NUMBERS, 'tipped', 'tip_amount'].filter(
    (column) => column in cells,
  )) {
    if (cells[name].includes(null)) throw new Error(`${name} has missing values, which Spark does not take.`);
    if (CATEGORIES.includes(name)) {
      const levels = [...new Set(cells[name].map(String))].sort();
      features.push({ name, kind: 'category', levels });
      values[name] = cells[name].map((cell) => levels.indexOf(String(cell)));
    } else {
      if (NUMBERS.includes(name)) features.push({ name, kind: 'number' });
      values[name] = cells[name].map(Number);
    }
  }
  return tripsOf(features, values);
}
