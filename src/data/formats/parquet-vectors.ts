import { messageOf, quote, TooLarge, Unprocessable } from '../../common/errors';
import { defineChunkFunction } from '../tables/chunk-function';
import type { Database } from '../tables/database';
import type { PlainFile, VectorSource } from '../tables/raw-table';
import { isNested, pathLiteral, textSql } from '../tables/sql';
import { readVectors, type Vector, type VectorType } from '../tables/vectors';

export interface ParquetFile extends PlainFile {
  /** Of the relation's columns. */
  types: string[];
  /** Over a SQL list of such files, with the columns c0, c1 and so on, and `file_row_number` if that is asked for. */
  relation: (paths: string, withRowNumbers?: boolean) => string;
}

export function unreadable(file: PlainFile, error: unknown): Unprocessable {
  const cause = messageOf(error).split('\n')[0].replaceAll(file.path, file.name);
  return new Unprocessable(
    `${quote(file.name)} is a damaged or incomplete Parquet file (${cause}). Download or write it again.`,
  );
}

/** Numbers that a double holds exactly, and spells the same, come as one. Any other comes as text, which loses nothing. */
function vectorTypeOf(type: string): VectorType {
  if (type === 'BOOLEAN') return type;
  return /^(DOUBLE|U?(TINYINT|SMALLINT|INTEGER))$/.test(type) ? 'DOUBLE' : 'VARCHAR';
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

export const selectOf = ({ path, types, relation }: ParquetFile): string =>
  `SELECT ${types.map(vectorSql).join(', ')} FROM ${relation(pathLiteral(path))}`;

/** What a function is passed of a column. A time in whole seconds comes as their count, since text is slow to write and to read. */
function argumentsOf(type: string, column: number): [VectorType, string][] {
  const [name, sql] = [`c${column}`, vectorSql(type, column)];
  const isPlain = {
    TIMESTAMP: `epoch_us(${name}) % 1000000 = 0 AND ${name} BETWEEN '1000-01-01' AND '9999-12-31'`,
    TIMESTAMP_NS: `epoch_ns(${name}) % 1000000000 = 0 AND isfinite(${name})`,
  }[type];
  if (!isPlain) return [[vectorTypeOf(type), sql]];
  return [
    ['VARCHAR', `CASE WHEN ${isPlain} THEN NULL ELSE ${sql} END`],
    ['DOUBLE', `CASE WHEN ${isPlain} THEN epoch(${name}) END`],
  ];
}

export function vectorsOf(database: Database, file: ParquetFile): VectorSource {
  const { types } = file;
  return {
    chunks: () => stream(database, file, selectOf(file), types.map(vectorTypeOf)),
    async withResults(positions, results, compute) {
      const byColumn = positions.map((at) => argumentsOf(types[at], at));
      const passed: [VectorType, string][] = [['DOUBLE', 'file_row_number::DOUBLE'], ...byColumn.flat()];
      await defineChunkFunction(database, {
        name: 'results',
        parameters: passed.map(([type]) => type),
        results,
        compute([{ numbers: rows }, ...vectors]) {
          const wanted = byColumn.map(({ length }) => {
            const [own, times] = vectors.splice(0, length) as [Vector, Vector?];
            return { ...own, seconds: times?.numbers };
          });
          return compute(wanted, rows![0], rows!.length);
        },
      });
      const inputs = passed.map(([, sql]) => sql);
      const own = types.map((type, at) => (isNested(type) ? textSql(`c${at}`, type) : `c${at}`));
      const relation = file.relation(pathLiteral(file.path), true);
      const rows = `SELECT *, results(${inputs.join(', ')}) AS results FROM ${relation}`;
      return { database, select: `SELECT ${own.join(', ')}, results.* FROM (${rows})` };
    },
  };
}
