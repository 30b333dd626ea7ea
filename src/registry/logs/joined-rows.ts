import type { Database } from '../../data/tables/database';
import { literal } from '../../data/tables/sql';
import type { Task } from '../../ml/task';
import { OUTCOME_ORDER, parquetFiles } from './log-files';
import type { LogKind } from './log-store';

export type LogPaths = Record<LogKind, string[]>;

/** Of predictions' times, as ISO text. `from` is included and `to` is not. */
export interface Window {
  from?: string;
  to?: string;
}

export interface JudgedVersion {
  version: string;
  task: Task;
  classes?: string[];
  threshold?: number;
}

export const windowSql = ({ from, to }: Window): string =>
  [from && `time >= epoch_ms(${Date.parse(from)})`, to && `time < epoch_ms(${Date.parse(to)})`, 'true']
    .filter(Boolean)
    .join(' AND ');

const list = (texts: string[]): string => `[${texts.map(literal).join(', ')}]::VARCHAR[]`;

const noOutcomes = `(SELECT '' AS prediction_id, now()::TIMESTAMP AS time, 0 AS place, '' AS outcome LIMIT 0)`;
export const outcomesRelation = ({ outcomes }: LogPaths): string =>
  outcomes.length > 0 ? parquetFiles(outcomes) : noOutcomes;

/** An outcome as a version's label: its number, or the place of its class. NULL for a class that the version lacks. */
function labelSql(versions: JudgedVersion[], allClasses: string[]): string {
  const cases = versions.map(({ task, classes }, v) => {
    const places = `[${allClasses.map((name) => (classes?.includes(name) ? classes.indexOf(name) : 'NULL')).join(', ')}]`;
    const number = task === 'regression' ? 'number' : 'CASE WHEN number IN (0, 1) THEN number END';
    return `WHEN ${v} THEN ${classes ? `${places}[class]` : number}`;
  });
  return `(CASE v ${cases.join(' ')} END)::DOUBLE`;
}

/**
 * Makes two tables. `outcomes` has each id's latest. `rows` has the latest prediction of each id by each version, whose
 * place among `versions` is `v`, with its `label` if an outcome gives one. Only numbers are aggregated, since DuckDB
 * can spill those to disk.
 */
export async function joinLog(
  database: Database,
  paths: LogPaths,
  versions: JudgedVersion[],
  window: Window,
): Promise<void> {
  const allClasses = [...new Set(versions.flatMap(({ classes }) => classes ?? []))];
  await database.run(`
    SET preserve_insertion_order = false;
    CREATE TABLE outcomes AS
    SELECT prediction_id, arg_max_null(TRY_CAST(outcome AS DOUBLE), later) AS number,
      arg_max_null(list_position(${list(allClasses)}, outcome), later) AS class
    FROM (SELECT *, ${OUTCOME_ORDER} AS later FROM ${outcomesRelation(paths)}) GROUP BY prediction_id`);
  if (paths.predictions.length === 0) return;
  const latest = ['score', 'value', 'likelihood', 'covered'].map(
    (column) => `arg_max_null(${column}, time) AS ${column}`,
  );
  await database.run(`
    CREATE TABLE rows AS
    WITH logged AS (
      SELECT list_position(${list(versions.map(({ version }) => version))}, version) - 1 AS v, *
      FROM ${parquetFiles(paths.predictions)} WHERE ${windowSql(window)}
    ), labelled AS (
      SELECT logged.*, ${labelSql(versions, allClasses)} AS label
      FROM logged LEFT JOIN outcomes USING (prediction_id) WHERE v IS NOT NULL
    ), judged AS (
      SELECT *, (label BETWEEN low AND high)::INTEGER AS covered,
        CASE WHEN probabilities IS NOT NULL THEN probabilities[label::INTEGER + 1]
          WHEN label = 1 THEN score ELSE 1 - score END AS likelihood
      FROM labelled
    )
    SELECT v, max(time)::DATE AS day, bool_and(shadow) AS shadow, max(label) AS label, ${latest.join(', ')}
    FROM judged GROUP BY prediction_id, v`);
}

/** The outcomes whose id no logged prediction has, whatever the window. */
export async function countUnmatched(database: Database, { predictions }: LogPaths): Promise<number> {
  const others = predictions.length > 0 ? `ANTI JOIN ${parquetFiles(predictions)} USING (prediction_id)` : '';
  return Number((await database.rows<[bigint]>(`SELECT count(*) FROM outcomes ${others}`))[0][0]);
}
