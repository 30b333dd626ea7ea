import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { openDatabase, type Database } from '../../../src/data/tables/database';
import { literal } from '../../../src/data/tables/sql';
import { cellOf, readVectors, type VectorType } from '../../../src/data/tables/vectors';
import { temporaryFolder } from '../../support/service';

const ROWS = 7000;
const columns: [VectorType, string][] = [
  ['DOUBLE', "[i / 3, 'nan', '-inf', -0.0][1 + i % 4]"],
  ['BOOLEAN', 'i % 3 = 0'],
  ['VARCHAR', "repeat('é', i % 9) || repeat('x', i % 11) || i"],
  ['VARCHAR', "['', 'short', 'twelve bytes', 'thirteen byte', repeat('long ', 900)][1 + (hash(i) % 5)::INT]"],
  ['VARCHAR', "left(repeat('one shared start ', 3), 13 + i % 30)"],
];

let scratch: string;
let database: Database;
beforeAll(async () => {
  scratch = await temporaryFolder();
  database = await openDatabase({ threads: 2, memoryBytes: 2 ** 29, scratch });
});
afterAll(() => {
  database.close();
  return rm(scratch, { recursive: true });
});

it.each([
  ['computed', undefined],
  ['from plain pages', 'DICTIONARY_SIZE_LIMIT 0'],
  ['from dictionaries', 'DICTIONARY_SIZE_LIMIT 100000'],
  ['from pages of lengths and then texts', 'DICTIONARY_SIZE_LIMIT 0, PARQUET_VERSION V2'],
])("gives the cells that DuckDB's own reader does, %s", async (_, options) => {
  const withNulls = columns.map(
    ([, sql], k) => `CASE WHEN i < 3000 OR hash(i, ${k}) % 5 > 0 THEN ${sql} END AS c${k}`,
  );
  let select = `SELECT ${withNulls.join(', ')} FROM range(${ROWS}) t(i)`;
  if (options) {
    const path = literal(join(scratch, 'cells.parquet'));
    await database.run(`COPY (${select}) TO ${path} (${options})`);
    select = `FROM read_parquet(${path})`;
  }
  const rows = [];
  for await (const chunk of await database.connection.stream(select)) {
    const vectors = readVectors(
      chunk.chunk,
      columns.map(([type]) => type),
    );
    for (let row = 0; row < chunk.rowCount; row++) rows.push(vectors.map((vector) => cellOf(vector, row)));
  }
  expect(rows).toHaveLength(ROWS);
  expect(rows).toEqual(await database.rows(select));
});
