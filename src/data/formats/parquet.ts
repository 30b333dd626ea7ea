import type { DuckDBValue } from '@duckdb/node-api';
import { messageOf, quote, TooLarge, Unprocessable } from '../../common/errors';
import type { Cell } from '../values/cell';
import { defineChunkFunction } from '../tables/chunk-function';
import type { Database } from '../tables/database';
import type { PlainFile, RawRecord, RawTable, ReadContext, VectorSource } from '../tables/raw-table';
import { identifier, pathLiteral } from '../tables/sql';
import { cellOf, readVectors, type Vector, type VectorType } from '../tables/vectors';
import { durationUnits } from './arrow-durations';

/** Only text columns need their values looked at, and a folder may hold thousands of parts. */
const sampleRows = 100;

/** Numbers that a double holds exactly, and spells the same, come as one. Any other comes as text, which loses nothing. */
function vectorTypeOf(type: string): VectorType {
  if (type === 'BOOLEAN') return type;
  return /^(DOUBLE|U?(TINYINT|SMALLINT|INTEGER))$/.test(type) ? 'DOUBLE' : 'VARCHAR';
}

export const isNested = (type: string): boolean => /^(STRUCT|MAP|UNION)\(|\]$/.test(type);

/** A column of any type as text. */
export function textSql(column: string, type: string): string {
  if (type === 'VARCHAR') return column;
  return isNested(type) ? `to_json(${column})::VARCHAR` : `${column}::VARCHAR`;
}

const readOptions = 'hive_partitioning = false, binary_as_string = true';

const roughCell = (value: DuckDBValue): Cell =>
  value !== null && (typeof value === 'object' || typeof value === 'bigint') ? value.toString() : value;

function relationOver(paths: string, columns: number, options = readOptions): string {
  const names = Array.from({ length: columns }, (_, column) => identifier(`c${column}`)).join(', ');
  return `read_parquet(${paths}, ${options}) AS file(${names})`;
}

function unreadable(file: PlainFile, error: unknown): Unprocessable {
  const cause = messageOf(error).split('\n')[0].replaceAll(file.path, file.name);
  return new Unprocessable(
    `${quote(file.name)} is a damaged or incomplete Parquet file (${cause}). Download or write it again.`,
  );
}

async function* stream(
  database: Database,
  file: PlainFile,
  select: string,
  types: VectorType[],
): AsyncIterable<Vector[]> {
  let rows = 0;
  try {
    const [[expected]] = await database.rows<[bigint]>(`SELECT count(*) FROM (${select})`);
    for await (const chunk of await database.connection.stream(select)) {
      rows += chunk.rowCount;
      yield readVectors(chunk.chunk, types);
    }
    // A failure part of the way through can look like the end of the stream.
    if (rows !== Number(expected)) throw new Error(`only ${rows} of its ${expected} rows can be read`);
  } catch (error) {
    throw error instanceof TooLarge ? error : unreadable(file, error);
  }
}

function vectorSql(type: string, column: number): string {
  const fetchedAs = vectorTypeOf(type);
  return fetchedAs === 'VARCHAR' ? textSql(`c${column}`, type) : `c${column}::${fetchedAs}`;
}

const selectOf = ({ path }: PlainFile, types: string[]): string =>
  `SELECT ${types.map(vectorSql).join(', ')} FROM ${relationOver(pathLiteral(path), types.length)}`;

function vectorsOf(database: Database, file: PlainFile, types: string[]): VectorSource {
  return {
    chunks: () => stream(database, file, selectOf(file, types), types.map(vectorTypeOf)),
    async withResults(positions, results, compute) {
      await defineChunkFunction(database, {
        name: 'results',
        parameters: ['DOUBLE', ...positions.map((at) => vectorTypeOf(types[at]))],
        results,
        compute: ([{ numbers: rows }, ...vectors]) => compute(vectors, rows![0], rows!.length),
      });
      const inputs = ['file_row_number::DOUBLE', ...positions.map((at) => vectorSql(types[at], at))];
      const own = types.map((type, at) => (isNested(type) ? textSql(`c${at}`, type) : `c${at}`));
      const relation = relationOver(
        pathLiteral(file.path),
        types.length,
        `${readOptions}, file_row_number = true`,
      );
      const rows = `SELECT *, results(${inputs.join(', ')}) AS results FROM ${relation}`;
      return { database, select: `SELECT ${own.join(', ')}, results.* FROM (${rows})` };
    },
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
