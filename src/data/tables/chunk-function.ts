import type { DuckDBDataChunk, DuckDBStructVector } from '@duckdb/node-api';
import type { Cell } from '../values/cell';
import { loadDuckDb, type Database } from './database';

/** DuckDB's threads stand still while their chunks wait for this thread, which should never lack one. */
const WAITING_THREADS = 1;

export type SqlType = 'DOUBLE' | 'INTEGER' | 'VARCHAR';

/** A function for SQL that takes a chunk of rows at a time, and gives several columns. */
export interface ChunkFunction {
  parameters: SqlType[];
  results: SqlType[];
  /** Gives `cells[result][row]`. It is called on this thread, for chunks in any order. */
  compute(chunk: DuckDBDataChunk): Cell[][];
}

/** A chunk's column of doubles, none of which may be NULL: DuckDB's client is several times slower where any is. */
export function doublesOf(chunk: DuckDBDataChunk, column: number): Float64Array {
  const vector = chunk.getColumnVector(column);
  const doubles = new Float64Array(chunk.rowCount);
  for (let row = 0; row < doubles.length; row++) doubles[row] = vector.getItem(row) as number;
  return doubles;
}

/** A query of some items of the rows that `from` gives, and then of the function's results for these inputs. */
export type SelectResults = (items: string[], inputs: string[], from: string) => string;

/**
 * Text results are mostly NULL, which is slow to write too. So each is first given as a number, or as 0 if there is
 * none, and a second function gives the text of the few others.
 */
export async function defineChunkFunction(
  { connection }: Database,
  definition: ChunkFunction,
): Promise<SelectResults> {
  const { parameters, results } = definition;
  const duckDb = loadDuckDb();
  const texts = new Map<number, Cell>();
  let lastText = 0;
  const numberOf = (text: Cell): number => (text === null ? 0 : (texts.set(++lastText, text), lastText));
  const compute = duckDb.DuckDBScalarFunction.create({
    name: 'compute',
    parameterTypes: parameters.map((type) => duckDb[type]),
    returnType: duckDb.STRUCT(
      Object.fromEntries(results.map((type, i) => [`r${i}`, duckDb[type === 'VARCHAR' ? 'DOUBLE' : type]])),
    ),
    // Rows with a NULL are passed too, and each row just once.
    specialHandling: true,
    volatile: true,
    mainFunction(_, chunk, output) {
      definition.compute(chunk).forEach((cells, i) => {
        const [vector, isText] = [(output as DuckDBStructVector).entryVectorAt(i), results[i] === 'VARCHAR'];
        for (let row = 0; row < cells.length; row++)
          vector.setItem(row, isText ? numberOf(cells[row]) : cells[row]);
      });
      output.flush();
    },
  });
  const takeText = duckDb.DuckDBScalarFunction.create({
    name: 'take_text',
    parameterTypes: [duckDb.DOUBLE],
    returnType: duckDb.VARCHAR,
    volatile: true,
    mainFunction(_, chunk, output) {
      doublesOf(chunk, 0).forEach((number, row) => {
        output.setItem(row, texts.get(number)!);
        texts.delete(number);
      });
      output.flush();
    },
  });
  // This also ends any stream that was left unfinished, whose transaction would take the functions with it.
  await connection.run(`SET threads = current_setting('threads') + ${WAITING_THREADS}`);
  connection.registerScalarFunction(compute);
  connection.registerScalarFunction(takeText);
  const outputs = results.map((type, i) =>
    type === 'VARCHAR' ? `CASE WHEN results.r${i} > 0 THEN take_text(results.r${i}) END` : `results.r${i}`,
  );
  return (items, inputs, from) =>
    `SELECT ${[...items, ...outputs].join(', ')} FROM (SELECT *, compute(${inputs.join(', ')}) AS results FROM (${from}))`;
}
