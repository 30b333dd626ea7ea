import { dirname } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { asDiskFull, InvalidInput, messageOf, TipjarError } from '../../common/errors';
import { type Answer, type AnswerFormat, type AnswerLimits, encodeAnswer } from './answer';
import { type DatasetSource, withDatasetView } from './dataset-view';
import { checkQuery } from './sql-guard';

export interface QueryTask {
  source: DatasetSource;
  sql: string;
  format: AnswerFormat;
  limits: AnswerLimits;
}

/** Passes a user's query through the guard, and gives the names of its columns. */
export async function prepareQuery(connection: DuckDBConnection, sql: string): Promise<string[]> {
  await checkQuery(connection, sql);
  // Preparing the user's own text gives errors that point into it, and keeps repeated column names as they are.
  const prepared = await connection.prepare(sql);
  if (prepared.parameterCount > 0)
    throw new InvalidInput('A query takes no parameters. Write the values into it.');
  return Array.from({ length: prepared.columnCount }, (_, at) => prepared.columnName(at));
}

/** For an error in a statement that wraps the user's, whose text would mean nothing to them. */
export function rethrowWithoutStatement(error: unknown): never {
  throw new Error(messageOf(error).replace(/\s+LINE \d+: [^]*$/, ''));
}

/** Does work that runs a user's SQL. Whatever DuckDB objects to is the user's to correct, in DuckDB's words. */
export function withUserSql<T>(
  source: DatasetSource,
  work: (connection: DuckDBConnection) => Promise<T>,
): Promise<T> {
  const { file } = source;
  return withDatasetView(source, (connection) =>
    work(connection).catch((error: unknown) => {
      if (error instanceof TipjarError) throw error;
      const message = messageOf(error).replace(/^Failed to extract statements: /, '');
      throw (
        asDiskFull(error) ?? new InvalidInput(message.replaceAll(file, 'data').replaceAll(dirname(file), '…'))
      );
    }),
  );
}

export function runQuery({ source, sql, format, limits }: QueryTask): Promise<Answer> {
  return withUserSql(source, async (connection) => {
    const names = await prepareQuery(connection, sql);
    // Not streamed: DuckDB's client ends a stream that fails midway as if it were complete.
    const result = await connection
      .run(`from query($1) limit ${limits.rows + 1}`, [sql])
      .catch(rethrowWithoutStatement);
    return encodeAnswer(result, names, format, limits);
  });
}
