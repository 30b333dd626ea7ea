import { LRUCache } from 'lru-cache';
import { quote, Unprocessable } from '../../common/errors';
import type { Column } from '../../ml/frame';
import type { JobContext } from '../queue/job-context';
import { readLimitsOf } from '../../data/tables/read-limits';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { openDatabase, type Database } from '../../data/tables/database';
import { doublesOf } from '../../data/tables/chunk-function';
import { identifier, parquetRelation } from '../../data/tables/sql';
import type { StoredDataset } from '../../registry/datasets/dataset';
import { DatasetStore } from '../../registry/datasets/dataset-store';

export interface ColumnRequest {
  column: ColumnProfile;
  /** Whether to code the values as levels. A time that is not coded reads as seconds since 1970. */
  asCategory: boolean;
  maxLevels?: number;
}

export interface LoadedColumn {
  name: string;
  /** One per row of the dataset, on shared memory. NaN is missing. */
  values: Column;
  /** What the values index, for a category. */
  levels?: string[];
}

const widths = [Uint8Array, Uint16Array, Float32Array, Float64Array];

/** Starts with a byte a row and widens when a value does not fit: most columns of a large file never do. */
class ColumnBuilder {
  private width = 0;
  values: Column;

  constructor(private readonly length: number) {
    this.values = this.allocate();
  }

  write(block: Float64Array, offset: number): void {
    this.values.set(block, offset);
    if (this.values instanceof Float64Array || holds(this.values, block, offset)) return;
    const written = this.values.subarray(0, offset);
    this.width++;
    this.values = this.allocate();
    this.values.set(written);
    this.write(block, offset);
  }

  private allocate(): Column {
    const type = widths[this.width];
    return new type(new SharedArrayBuffer(this.length * type.BYTES_PER_ELEMENT) as unknown as ArrayBuffer);
  }
}

function holds(column: Column, block: Float64Array, offset: number): boolean {
  for (let i = 0; i < block.length; i++) {
    const stored = column[offset + i];
    if (stored !== block[i] && !(Number.isNaN(stored) && Number.isNaN(block[i]))) return false;
  }
  return true;
}

/** SQL that gives a column as numbers. Levels are sorted, so their codes do not depend on the rows' order. */
async function encode(
  database: Database,
  relation: string,
  request: ColumnRequest,
  position: number,
): Promise<{ sql: string; levels?: string[] }> {
  const { column, asCategory, maxLevels = Infinity } = request;
  const name = identifier(column.name);
  if (!asCategory)
    return { sql: column.type === 'datetime' ? `epoch(${name})` : `TRY_CAST(${name} AS DOUBLE)` };

  const distinct = `SELECT DISTINCT ${name} AS level FROM ${relation} WHERE ${name} IS NOT NULL`;
  await database.run(`CREATE TABLE levels_${position} AS SELECT level FROM (${distinct}) ORDER BY level`);
  const [[count]] = await database.rows<[bigint]>(`SELECT count(*) FROM levels_${position}`);
  if (count > maxLevels) {
    throw new Unprocessable(
      `${quote(column.name)} has ${count} different values, and a category may have ${maxLevels} (TIPJAR_MAX_LEVELS). Leave it out of "features".`,
    );
  }
  if (count === 0n) return { sql: 'NULL', levels: [] };
  const values = await database.rows<[string | number | bigint]>(
    `SELECT level FROM levels_${position} ORDER BY level`,
  );
  await database.run(
    `CREATE TYPE codes_${position} AS ENUM (SELECT level::VARCHAR AS text FROM levels_${position} ORDER BY level)`,
  );
  return {
    sql: `enum_code(${name}::VARCHAR::codes_${position})`,
    levels: values.map(([level]) => String(level)),
  };
}

async function readColumns(
  dataset: StoredDataset,
  requests: readonly ColumnRequest[],
  context: JobContext,
  onProgress: (fraction: number) => Promise<void>,
): Promise<LoadedColumn[]> {
  const { settings, scratch } = context;
  const relation = parquetRelation(await new DatasetStore(context).localFile(dataset));
  const database = await openDatabase({
    threads: settings.threads,
    memoryBytes: readLimitsOf(settings).memoryBytes,
    scratch,
  });
  try {
    const encodings = [];
    for (const request of requests)
      encodings.push(await encode(database, relation, request, encodings.length));
    const select = encodings.map(({ sql }) => `coalesce((${sql})::DOUBLE, 'nan')`).join(', ');
    // With the default of 1 MB, DuckDB's threads stop and start for every few chunks.
    await database.run(`SET streaming_buffer_size = '64MB'`);
    const result = await database.connection.stream(`SELECT ${select} FROM ${relation}`);

    const builders = requests.map(() => new ColumnBuilder(dataset.rows.kept));
    let offset = 0;
    for await (const chunk of result) {
      builders.forEach((builder, i) => builder.write(doublesOf(chunk, i), offset));
      offset += chunk.rowCount;
      await onProgress(offset / dataset.rows.kept);
    }
    // A stream that fails part-way just ends.
    if (offset !== dataset.rows.kept)
      throw new Error(`Read ${offset} of the ${dataset.rows.kept} rows of ${dataset.name}.`);
    return encodings.map(({ levels }, i) => ({
      name: requests[i].column.name,
      values: builders[i].values,
      levels,
    }));
  } finally {
    database.close();
  }
}

export const bytesOf = ({ values, levels = [] }: LoadedColumn): number =>
  levels.reduce((bytes, level) => bytes + 32 + 2 * level.length, values.byteLength + 1);

/** One training tends to follow another on the same rows, and reading them takes longer than a small fit. */
const recent = new LRUCache<string, LoadedColumn>({
  max: 1000,
  maxSize: 64 * 2 ** 20,
  sizeCalculation: bytesOf,
  ttl: 60_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
});

/** Reads whole columns of a dataset into typed arrays, in one pass. They may be shared, so must not be changed. */
export async function loadColumns(
  dataset: StoredDataset,
  requests: readonly ColumnRequest[],
  context: JobContext,
  onProgress: (fraction: number) => Promise<void>,
): Promise<LoadedColumn[]> {
  const keyOf = ({ column, asCategory, maxLevels }: ColumnRequest): string =>
    JSON.stringify([dataset.digest, column.name, asCategory, maxLevels]);
  const known = requests.map((request) => recent.get(keyOf(request)));
  const absent = requests.filter((_, i) => !known[i]);
  const read = absent.length > 0 ? await readColumns(dataset, absent, context, onProgress) : [];
  absent.forEach((request, i) => recent.set(keyOf(request), read[i]));
  return known.map((column) => column ?? read.shift()!);
}
