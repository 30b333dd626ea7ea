import { literal } from '../tables/sql';
import type { DatasetSource } from './dataset-view';
import { prepareQuery, rethrowWithoutStatement, withUserSql } from './run-query';

export interface CopyTask {
  source: DatasetSource & { output: string };
  sql: string;
  format: 'csv' | 'parquet';
}

/** Writes every row of a user's query to a file, and counts them. */
export function copyQuery({ source, sql, format }: CopyTask): Promise<number> {
  return withUserSql(source, async (connection) => {
    await prepareQuery(connection, sql);
    const result = await connection
      .runAndReadAll(
        `copy (from query(${literal(sql)})) to ${literal(source.output)} (format ${format}, use_tmp_file false)`,
      )
      .catch(rethrowWithoutStatement);
    return Number(result.value(0, 0));
  });
}
