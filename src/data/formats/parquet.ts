import type { DuckDBValue } from '@duckdb/node-api';
import type { Database } from '../tables/database';
import type { PlainFile, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import { pathLiteral } from '../tables/sql';
import { cellOf, type Vector } from '../tables/vectors';
import type { Cell } from '../values/cell';
import { durationUnits } from './arrow-durations';
import { readOptions, relationOver, selectOf, unreadable, vectorsOf } from './parquet-vectors';

/** Only text columns need their values looked at, and a folder may hold thousands of parts. */
const sampleRows = 100;

const roughCell = (value: DuckDBValue): Cell =>
  value !== null && (typeof value === 'object' || typeof value === 'bigint') ? value.toString() : value;

async function* asRecords(chunks: AsyncIterable<Vector[]>): AsyncIterable<RawRecord[]> {
  let line = 0;
  for await (const vectors of chunks) {
    yield Array.from(vectors[0].isNull, (_, row) => ({
      line: ++line,
      cells: vectors.map((vector) => cellOf(vector, row)),
    }));
  }
}

async function readUnits(
  database: Database,
  path: string,
  types: string[],
): Promise<Map<number, string> | undefined> {
  if (!types.includes('BIGINT')) return undefined;
  const found = await database.rows<[string]>(
    `SELECT value::VARCHAR FROM parquet_kv_metadata(${path}) WHERE key::VARCHAR = 'ARROW:schema'`,
  );
  return found.length > 0 ? durationUnits(found[0][0]) : undefined;
}

export async function openParquet(file: PlainFile, context: ReadContext): Promise<RawTable> {
  const database = await context.database();
  const path = pathLiteral(file.path);
  try {
    const start = await database.connection.runAndReadAll(
      `FROM read_parquet(${path}, ${readOptions}) LIMIT ${sampleRows}`,
    );
    const types = start.columnTypes().map(String);
    const vectors = vectorsOf(database, file, types);
    const complete = start.currentRowCount < sampleRows;
    // A complete sample is used in place of the records, so it must be spelled exactly as they are.
    const first = complete
      ? await database.rows<Cell[]>(selectOf(file, types))
      : start.getRows().map((row) => row.map(roughCell));
    return {
      name: file.name,
      header: start.columnNames().map((name) => name.trim()),
      writtenHeader: start.columnNames(),
      hasNulls: true,
      units: await readUnits(database, path, types),
      sample: first.map((cells, row) => ({ line: row + 1, cells })),
      complete,
      records: () => asRecords(vectors.chunks()),
      vectors,
      direct: { path: file.path, types, relation: (paths) => relationOver(paths, types.length) },
    };
  } catch (error) {
    throw unreadable(file, error);
  }
}
