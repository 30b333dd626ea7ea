import { messageOf, quote, Unprocessable } from '../../common/errors';
import type { Database } from '../tables/database';
import type { PlainFile, RawRecord, RawTable, ReadContext } from '../tables/raw-table';
import { cellSql, pathLiteral, succeeds } from '../tables/sql';
import type { Cell } from '../values/cell';
import type { Notation } from '../values/notation';
import { durationUnits } from './arrow-durations';

/** Only text columns need their values looked at, and a folder may hold thousands of parts. */
const sampleRows = 100;

function unreadable(file: PlainFile, error: unknown): Unprocessable {
  const cause = messageOf(error).split('\n')[0].replaceAll(file.path, file.name);
  return new Unprocessable(
    `${quote(file.name)} is a damaged or incomplete Parquet file (${cause}). Download or write it again.`,
  );
}

/** Older writers store text as plain binary. Bytes that are no text are escaped, as in `\xFF`, and a geometry becomes WKT. */
function binaryAsText(type: string, column: string): string | undefined {
  if (type === 'BLOB') return `coalesce(try(decode(${column})), ${column}::VARCHAR) AS ${column}`;
  return type.startsWith('GEOMETRY') ? `${column}::VARCHAR AS ${column}` : undefined;
}

/** Over a SQL list of such files, with the columns c0, c1 and so on, and `file_row_number` if that is asked for. */
function relationFor(storedTypes: string[]): (paths: string, withRowNumbers?: boolean) => string {
  const names = storedTypes.map((_, column) => `c${column}`);
  const texts = storedTypes.flatMap((type, column) => binaryAsText(type, names[column]) ?? []);
  // DuckDB's own option also reaches inside lists, but fails on bytes that are no text.
  const options = `hive_partitioning = false, binary_as_string = ${texts.length === 0}`;
  return (paths, withRowNumbers = false) => {
    const read = `read_parquet(${paths}, ${options}, file_row_number = ${withRowNumbers}) AS file(${names.join(', ')})`;
    return texts.length === 0 ? read : `(SELECT * REPLACE (${texts.join(', ')}) FROM ${read})`;
  };
}

async function* readRecords(database: Database, file: PlainFile, select: string): AsyncIterable<RawRecord[]> {
  let line = 0;
  try {
    const [[expected]] = await database.rows<[bigint]>(`SELECT count(*) FROM (${select})`);
    for await (const chunk of await database.connection.stream(select))
      yield (chunk.getRows() as Cell[][]).map((cells) => ({ line: ++line, cells }));
    // A failure part of the way through can look like the end of the stream.
    if (line !== Number(expected)) throw new Error(`only ${line} of its ${expected} rows can be read`);
  } catch (error) {
    throw unreadable(file, error);
  }
}

async function readUnits(
  database: Database,
  path: string,
  types: string[],
): Promise<Map<number, Notation> | undefined> {
  if (!types.includes('BIGINT')) return undefined;
  const found = await database.rows<[string]>(
    `SELECT value::VARCHAR FROM parquet_kv_metadata(${path}) WHERE key::VARCHAR = 'ARROW:schema'`,
  );
  return found.length > 0
    ? new Map([...durationUnits(found[0][0])].map(([at, unit]) => [at, { unit }]))
    : undefined;
}

/** As the file has them. DuckDB renames one that differs from another only in case. */
async function readNames(database: Database, path: string): Promise<string[]> {
  const [, ...fields] = await database.rows<[string, bigint | null]>(
    `SELECT name, num_children FROM parquet_schema(${path})`,
  );
  let nested = 0;
  return fields.flatMap(([name, children]) => {
    const isColumn = nested === 0;
    nested += Number(children ?? 0) - (isColumn ? 0 : 1);
    return isColumn ? name : [];
  });
}

export async function openParquet(file: PlainFile, context: ReadContext): Promise<RawTable> {
  const database = await context.database();
  const path = pathLiteral(file.path);
  try {
    const stored = await database.rows<[name: string, type: string]>(
      `DESCRIBE FROM read_parquet(${path}, hive_partitioning = false)`,
    );
    const relation = relationFor(stored.map(([, type]) => type));
    // DuckDB names its row numbers so, and refuses a file that has the name already.
    const isNameFree = stored.every(([name]) => name.toLowerCase() !== 'file_row_number');
    const types = stored.map(([, type], column) => (binaryAsText(type, `c${column}`) ? 'VARCHAR' : type));
    const select = `SELECT ${types.map((type, column) => cellSql(`c${column}`, type)).join(', ')} FROM ${relation(path)}`;
    const first = await database.rows<Cell[]>(`${select} LIMIT ${sampleRows}`);
    const names = await readNames(database, path);
    return {
      name: file.name,
      header: names.map((name) => name.trim()),
      writtenHeader: names,
      types,
      hasNulls: true,
      notations: await readUnits(database, path, types),
      timesOfDay: new Set([...types.keys()].filter((column) => types[column] === 'TIME')),
      sample: first.map((cells, row) => ({ line: row + 1, cells })),
      complete: first.length < sampleRows,
      records: () => readRecords(database, file, select),
      direct: {
        path: file.path,
        relation: (paths) => relation(paths),
        async numberedRows() {
          const isWhole = await succeeds(database, `SELECT max(hash(COLUMNS(*))) FROM ${relation(path)}`);
          const index = isNameFree ? 'file_row_number' : 'row_number() OVER () - 1';
          return isWhole ? `(SELECT *, ${index} AS row_index FROM ${relation(path, isNameFree)})` : undefined;
        },
      },
    };
  } catch (error) {
    throw unreadable(file, error);
  }
}
