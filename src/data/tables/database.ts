import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type * as DuckDB from '@duckdb/node-api';

export interface DatabaseOptions {
  threads: number;
  /** What DuckDB may hold before it spills to disk. */
  memoryBytes: number;
  /** An existing folder for what it spills. */
  scratch: string;
}

export interface Database {
  /** For streaming, appending, progress and interrupts. */
  connection: DuckDB.DuckDBConnection;
  run(sql: string): Promise<void>;
  /** A small result, whole. A BIGINT, such as a count, arrives as a bigint. */
  rows<Row = DuckDB.JS[]>(sql: string): Promise<Row[]>;
  close(): void;
}

const load = createRequire(__filename);

/** On first use: the serving process never opens a database, and would start a tenth slower with this module. */
export const loadDuckDb = (): typeof DuckDB => load('@duckdb/node-api') as typeof DuckDB;

/** An in-memory DuckDB that loads no extension beyond those built in, and ignores the machine's zone and locale. */
export async function openDatabase({ threads, memoryBytes, scratch }: DatabaseOptions): Promise<Database> {
  const instance = await loadDuckDb().DuckDBInstance.create(':memory:', {
    // Planned for one thread, a COPY of a UNION writes rows out of order. This plans for two and starts no second.
    threads: String(Math.max(2, threads)),
    external_threads: threads === 1 ? '2' : '1',
    memory_limit: `${Math.floor(memoryBytes)}B`,
    temp_directory: join(scratch, `spill-${randomUUID()}`),
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
    // Files are read once or twice, in order: keeping their bytes would only grow the process.
    enable_external_file_cache: 'false',
  });
  const connection = await instance.connect();
  await connection.run(`SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'`);
  return {
    connection,
    run: async (sql) => void (await connection.run(sql)),
    rows: async <Row>(sql: string) => (await connection.runAndReadAll(sql)).getRowsJS() as Row[],
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
