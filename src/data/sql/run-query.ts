import { dirname } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { InvalidInput, messageOf, TipjarError } from '../../common/errors';
import { type Answer, type AnswerFormat, type AnswerLimits, encodeAnswer } from './answer';
import { type DatasetSource, withDatasetView } from './dataset-view';
import { checkQuery } from './sql-guard';

export interface QueryTask {
  source: DatasetSource;
  sql: string;
  format: AnswerFormat;
  limits: AnswerLimits;
}

async function answer(connection: DuckDBConnection, { sql, format, limits }: QueryTask): Promise<Answer> {
  await checkQuery(connection, sql);
  // Preparing the user's own text gives errors that point into it, and keeps repeated column names as they are.
  const prepared = await connection.prepare(sql);
  const names = Array.from({ length: prepared.columnCount }, (_, at) => prepared.columnName(at));
  if (prepared.parameterCount > 0)
    throw new InvalidInput('A query takes no parameters. Write the values into it.');
  // Not streamed: DuckDB's client ends a stream that fails midway as if it were complete.
  const result = await connection
    .run(`from query($1) limit ${limits.rows + 1}`, [sql])
    .catch((error: unknown) => {
      throw new Error(messageOf(error).replace(/\s+LINE \d+: [^]*$/, ''));
    });
  return encodeAnswer(result, names, format, limits);
}

/** Runs a user's SQL. Whatever DuckDB objects to is the user's to correct, in DuckDB's words. */
export function runQuery(task: QueryTask): Promise<Answer> {
  const { file } = task.source;
  return withDatasetView(task.source, (connection) =>
    answer(connection, task).catch((error: unknown) => {
      if (error instanceof TipjarError) throw error;
      const message = messageOf(error).replace(/^Failed to extract statements: /, '');
      throw new InvalidInput(message.replaceAll(file, 'data').replaceAll(dirname(file), '…'));
    }),
  );
}
