import { dirname } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { openDatabase } from '../tables/database';
import { literal, parquetRelation, pathLiteral } from '../tables/sql';

export interface DatasetSource {
  /** The dataset's Parquet file on this machine. */
  file: string;
  threads: number;
  memoryBytes: number;
  /** The one file that may be written. */
  output?: string;
}

/** DuckDB gets this share of the memory limit; the rest is for what it does not count. */
const BUFFER_SHARE = 0.75;

/** Does `work` in a fresh database that shows the dataset as `data`, and can open no other file but `output`. */
export async function withDatasetView<T>(
  { file, threads, memoryBytes, output }: DatasetSource,
  work: (connection: DuckDBConnection) => Promise<T>,
): Promise<T> {
  const database = await openDatabase({
    threads,
    memoryBytes: BUFFER_SHARE * memoryBytes,
    scratch: dirname(file),
  });
  const allowed = [literal(file), pathLiteral(file), ...(output ? [literal(output)] : [])];
  try {
    await database.run(`
      set temp_directory = '';
      create view data as select * from ${parquetRelation(file)};
      set allowed_paths = [${allowed.join(', ')}];
      set enable_external_access = false;
      set lock_configuration = true`);
    return await work(database.connection);
  } finally {
    database.close();
  }
}
