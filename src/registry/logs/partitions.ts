import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Database } from '../../data/tables/database';
import { literal } from '../../data/tables/sql';
import { parquetFiles } from './log-files';

/** A join of more rows than this outgrows the processor's caches and then the memory, and each row costs more. */
const ROWS_PER_PARTITION = 2 ** 18;
/** DuckDB keeps this many files open. */
const MAX_PARTITIONS = 100;

/**
 * Divides the rows of some queries by their `prediction_id`, so that they can be joined a partition at a time. Gives, for
 * each partition, a relation for each query. Few rows make one partition, and are not copied.
 */
export async function partitionById(
  database: Database,
  selects: string[],
  scratch: string,
  rowsPerPartition = ROWS_PER_PARTITION,
): Promise<string[][]> {
  const [[rows]] = await database.rows<[bigint]>(
    `SELECT greatest(${selects.map((select) => `(SELECT count(*) FROM (${select}))`).join(', ')})`,
  );
  const count = Math.min(MAX_PARTITIONS, Math.ceil(Number(rows) / rowsPerPartition));
  if (count < 2) return [selects.map((select) => `(${select})`)];
  const partitions = Array.from({ length: count }, () => selects.map((select) => `(${select} LIMIT 0)`));
  for (const [i, select] of selects.entries()) {
    const folder = join(scratch, `partitions-${i}`);
    // Salted, since DuckDB's own tables go by the plain hash.
    await database.run(`
      COPY (SELECT *, hash(hash(prediction_id)) % ${count} AS part FROM (${select})) TO ${literal(folder)}
      (FORMAT parquet, PARTITION_BY part, COMPRESSION uncompressed, ROW_GROUP_SIZE 16384, DICTIONARY_SIZE_LIMIT 0)`);
    for (const name of await readdir(folder)) {
      const files = (await readdir(join(folder, name))).map((file) => join(folder, name, file));
      partitions[Number(name.split('=')[1])][i] = parquetFiles(files);
    }
  }
  return partitions;
}
