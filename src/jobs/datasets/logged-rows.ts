import { quote, Unprocessable } from '../../common/errors';
import { openDatabase, type DatabaseOptions } from '../../data/tables/database';
import { identifier } from '../../data/tables/sql';
import type { ModelFile } from '../../model/model-file';
import { findDateAndNumber } from '../../registry/logs/input-types';
import { outcomesRelation, windowSql, type Window } from '../../registry/logs/joined-rows';
import {
  copyToParquet,
  INPUT_PREFIX,
  OUTCOME_ORDER,
  parquetFiles,
  withMatchableIds,
} from '../../registry/logs/log-files';
import type { LogStore } from '../../registry/logs/log-store';

export interface LogSource extends Window {
  model: string;
  /** The version whose target, recipe and notations the dataset takes. */
  version: string;
}

/** A model's log on this machine. */
export interface LocalLog extends Pick<ModelFile, 'target' | 'classes'>, Window {
  model: string;
  paths: Awaited<ReturnType<LogStore['localFiles']>>;
}

/**
 * Writes a model's logged inputs that have an outcome to a Parquet file, in the order of their predictions, with the
 * outcome under the target's name. Ids, times and answers are left out, so that none can become a feature.
 */
export async function writeLoggedRows(
  { model, paths, target, classes, ...window }: LocalLog,
  path: string,
  options: DatabaseOptions,
): Promise<void> {
  const nothing = new Unprocessable(
    `No logged prediction of "${model}"${(window.from ?? window.to) ? ' in that window' : ''} has an outcome yet. Send some to POST /v1/models/${model}/outcomes.`,
  );
  if (paths.predictions.length === 0) throw nothing;
  const database = await openDatabase(options);
  try {
    const files = await database.rows<[string]>(
      `SELECT DISTINCT filename FROM ${parquetFiles(paths.predictions)} WHERE ${windowSql(window)}`,
    );
    const within = new Set(files.flat());
    const logged = paths.predictions.filter((file) => within.has(file));
    if (logged.length === 0) throw nothing;
    const mixed = await findDateAndNumber(database, logged);
    if (mixed)
      throw new Unprocessable(
        `The input ${quote(mixed.slice(INPUT_PREFIX.length))} is a number in some logged rows of "${model}" and a date in others. Take one version's rows, with "from" and "to".`,
      );
    // Of an id's rows, the latest that answered a caller.
    await database.run(`
      CREATE TABLE joined AS
      SELECT logged.*, outcome
      FROM ${withMatchableIds(logged)} AS logged
      JOIN (SELECT prediction_id, arg_max(outcome, ${OUTCOME_ORDER}) AS outcome FROM ${outcomesRelation(paths)} GROUP BY ALL) USING (prediction_id)
      WHERE ${windowSql(window)}
      QUALIFY row_number() OVER (PARTITION BY prediction_id ORDER BY shadow, time DESC) = 1`);
    const filled = await database.connection.runAndReadAll('SELECT count(COLUMNS(*)) FROM joined');
    const inputs = filled
      .columnNames()
      .filter((name, i) => name.startsWith(INPUT_PREFIX) && filled.value(i, 0) !== 0n);
    if (inputs.length === 0) throw nothing;
    const columns = inputs.map(
      (name) => `${identifier(name)} AS ${identifier(name.slice(INPUT_PREFIX.length))}`,
    );
    const outcome = classes ? 'outcome' : 'TRY_CAST(outcome AS DOUBLE)';
    await copyToParquet(
      database,
      `SELECT ${columns.join(', ')}, ${outcome} AS ${identifier(target)} FROM joined ORDER BY time, prediction_id`,
      path,
    );
  } finally {
    database.close();
  }
}
