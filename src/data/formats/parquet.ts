import type { DuckDBValue } from '@duckdb/node-api';
import type { Database } from '../tables/database';
import type { PlainFile, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import { pathLiteral } from '../tables/sql';
import { cellOf, type Vector } from '../tables/vectors';
import type { Cell } from '../values/cell';
import { durationUnits } from './arrow-durations';
import { selectOf, unreadable, vectorsOf, type ParquetFile } from './parquet-vectors';

/** Only text columns need their values looked at, and a folder may hold thousands of parts. */
const sampleRows = 100;

const roughCell = (value: DuckDBValue): Cell =>
  value !== null && (typeof value === 'object' || typeof value === 'bigint') ? value.toString() : value;

/** Older writers store text as plain binary. Bytes that are no text are escaped, as in `\xFF`, and a geometry becomes WKT. */
function binaryAsText(type: string, column: string): string | undefined {
  if (type === 'BLOB') return `coalesce(try(decode(${column})), ${column}::VARCHAR) AS ${column}`;
  return type.startsWith('GEOMETRY') ? `${column}::VARCHAR AS ${column}` : undefined;
}

function relationFor(storedTypes: string[]): ParquetFile['relation'] {
  const names = storedTypes.map((_, column) => `c${column}`);
  const texts = storedTypes.flatMap((type, column) => binaryAsText(type, names[column]) ?? []);
  // DuckDB's own option also reaches inside lists, but fails on bytes that are no text.
  const options = `hive_partitioning = false, binary_as_string = ${texts.length === 0}`;
  return (paths, withRowNumbers = false) => {
    const read = `read_parquet(${paths}, ${options}, file_row_number = ${withRowNumbers}) AS file(${names.join(', ')})`;
    return texts.length === 0 ? read : `(SELECT * REPLACE (${texts.join(', ')}) FROM ${read})`;
  };
}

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
    const stored = await database.rows<[name: string, type: string]>(
      `DESCRIBE FROM read_parquet(${path}, hive_partitioning = false)`,
    );
    const relation = relationFor(stored.map(([, type]) => type));
    const start = await database.connection.runAndReadAll(`FROM ${relation(path)} LIMIT ${sampleRows}`);
    const types = start.columnTypes().map(String);
    const parquet = { ...file, types, relation };
    const vectors = vectorsOf(database, parquet);
    const complete = start.currentRowCount < sampleRows;
    // A complete sample is used in place of the records, so it must be spelled exactly as they are.
    const first = complete
      ? await database.rows<Cell[]>(selectOf(parquet))
      : start.getRows().map((row) => row.map(roughCell));
    return {
      name: file.name,
      header: stored.map(([name]) => name.trim()),
      writtenHeader: stored.map(([name]) => name),
      types,
      hasNulls: true,
      units: await readUnits(database, path, types),
      sample: first.map((cells, row) => ({ line: row + 1, cells })),
      complete,
      records: () => asRecords(vectors.chunks()),
      vectors,
      direct: { path: file.path, relation: (paths) => relation(paths) },
    };
  } catch (error) {
    throw unreadable(file, error);
  }
}
