import type { DuckDBConnection } from '@duckdb/node-api';
import { Unprocessable } from '../../common/errors';
import { literal } from '../tables/sql';
import { prepareQuery, rethrowWithoutStatement } from './run-query';

export interface RowFilter {
  rows: number;
  /** The same query, with `data` narrowed to the rows that are kept. */
  apply(sql: string): string;
}

/** A user's SQL condition, under the guard of any query. A subquery in it sees every row. */
export async function prepareFilter(connection: DuckDBConnection, where: string): Promise<RowFilter> {
  const kept = `select * from data where (\n${where}\n)`;
  await prepareQuery(connection, kept);
  const apply = (sql: string): string =>
    `with data as not materialized (from query(${literal(kept)})) from (${sql})`;
  const count = await connection
    .runAndReadAll(apply('select count(*) from data'))
    .catch(rethrowWithoutStatement);
  const rows = Number(count.value(0, 0));
  if (rows === 0) throw new Unprocessable('No row meets the condition in "where". Widen it.');
  return { rows, apply };
}
