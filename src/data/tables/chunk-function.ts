import type { Vector as RawVector } from '@duckdb/node-bindings';
import type { Cell } from '../values/cell';
import { loadBindings, loadDuckDb, type Database } from './database';
import { readVectors, type Vector, type VectorType } from './vectors';

/** DuckDB's threads stand still while their chunks wait for this thread, which should never lack one. */
const WAITING_THREADS = 1;

export type ResultType = 'DOUBLE' | 'INTEGER' | 'VARCHAR';

/** A function for SQL that takes a chunk of rows at a time, and gives a struct with the fields r0, r1 and so on. */
export interface ChunkFunction {
  name: string;
  parameters: VectorType[];
  results: ResultType[];
  /** Gives `cells[result][row]`. It is called on this thread, for chunks in any order. */
  compute(vectors: Vector[]): Cell[][];
}

function writeVector(vector: RawVector, type: ResultType, cells: Cell[]): void {
  const bindings = loadBindings();
  const valid = new Uint8Array(8 * Math.ceil(cells.length / 64));
  const numbers = new (type === 'INTEGER' ? Int32Array : Float64Array)(type === 'VARCHAR' ? 0 : cells.length);
  for (let row = 0; row < cells.length; row++) {
    const cell = cells[row];
    if (cell === null) continue;
    valid[row >> 3] |= 1 << (row & 7);
    if (type === 'VARCHAR') bindings.vector_assign_string_element(vector, row, String(cell));
    else numbers[row] = cell as number;
  }
  if (type !== 'VARCHAR') bindings.copy_data_to_vector(vector, 0, numbers.buffer, 0, numbers.byteLength);
  bindings.vector_ensure_validity_writable(vector);
  bindings.copy_data_to_vector_validity(vector, 0, valid.buffer, 0, valid.length);
}

export async function defineChunkFunction(
  { connection }: Database,
  definition: ChunkFunction,
): Promise<void> {
  const { name, parameters, results } = definition;
  const [duckDb, bindings] = [loadDuckDb(), loadBindings()];
  const created = new duckDb.DuckDBScalarFunction();
  created.setName(name);
  for (const type of parameters) created.addParameter(duckDb[type]);
  created.setReturnType(duckDb.STRUCT(Object.fromEntries(results.map((type, i) => [`r${i}`, duckDb[type]]))));
  // Rows with a NULL are passed too, and each row just once.
  created.setSpecialHandling();
  created.setVolatile();
  bindings.scalar_function_set_function(created.scalar_function, (_, input, output) =>
    definition
      .compute(readVectors(input, parameters))
      .forEach((cells, i) => writeVector(bindings.struct_vector_get_child(output, i), results[i], cells)),
  );
  // This also ends any stream that was left unfinished, whose transaction would take the function with it.
  await connection.run(`SET threads = current_setting('threads') + ${WAITING_THREADS}`);
  connection.registerScalarFunction(created);
}
