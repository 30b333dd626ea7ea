import type { Database } from '../../data/tables/database';
import { spoolRelation } from '../../data/tables/spool';
import { identifier, literal, pathLiteral } from '../../data/tables/sql';
import type { LoggedInput } from '../../model/prediction-log';

// The two Parquet formats of the log, at version 1. A blob's name has its version.

/** An input's column is its name after this. */
export const INPUT_PREFIX = 'input.';

export const parquetFiles = (paths: string[]): string =>
  `read_parquet([${paths.map(pathLiteral).join(', ')}], union_by_name = true, hive_partitioning = false)`;

/** A file's rows with ids as they are matched: without spaces around them, and a whole number without `.0`. */
export const withMatchableIds = (paths: string[]): string => `
  (SELECT * REPLACE (
     CASE WHEN contains(prediction_id, '.0') OR contains(prediction_id, ' ')
       THEN regexp_replace(trim(prediction_id), '^(-?\\d+)\\.0+$', '\\1') ELSE prediction_id END AS prediction_id)
   FROM ${parquetFiles(paths)})`;

export function copyToParquet(database: Database, select: string, path: string): Promise<void> {
  return database.run(`COPY (${select}) TO ${literal(path)} (FORMAT parquet, COMPRESSION zstd)`);
}

const inputSql = {
  number: (column: string) => `TRY_CAST(${column} AS DOUBLE)`,
  category: (column: string) => column,
  datetime: (column: string) =>
    `make_timestamp(TRY_CAST(round(TRY_CAST(${column} AS DOUBLE) * 1e6) AS BIGINT))`,
};

/** From the lines of `answerFields` and `inputFields`. `score` is a value, the probability of class 1, or a class. */
export function predictionsSelect(
  spool: string,
  longestLine: number,
  version: string,
  inputs: LoggedInput[],
): string {
  const types = ['VARCHAR', 'BIGINT', 'BOOLEAN', 'DOUBLE', 'DOUBLE', 'DOUBLE', 'DOUBLE', 'VARCHAR'];
  const columns = inputs.map(
    ({ name, type }, i) => `${inputSql[type](`c${types.length + i}`)} AS ${identifier(INPUT_PREFIX + name)}`,
  );
  return `
    SELECT c0 AS prediction_id, epoch_ms(c1) AS time, ${literal(version)} AS version, c2 AS shadow, c3 AS score,
      coalesce(c4, c3) AS value, c5 AS low, c6 AS high, c7::DOUBLE[] AS probabilities, ${columns.join(', ')}
    FROM ${spoolRelation(pathLiteral(spool), [...types, ...inputs.map(() => 'VARCHAR')], longestLine)}`;
}

/** From the lines of `readOutcomes`. Of two outcomes with one id, that of the later `time` and then `place` counts. */
export function outcomesSelect(spool: string, longestLine: number, time: number): string {
  return `
    SELECT c0 AS prediction_id, epoch_ms(${time}) AS time, c1 AS place, c2 AS outcome
    FROM ${spoolRelation(pathLiteral(spool), ['VARCHAR', 'INTEGER', 'VARCHAR'], longestLine)}`;
}

/** Orders outcomes as one number. */
export const OUTCOME_ORDER = 'epoch_ms(time)::HUGEINT * 4294967296 + place';
