import type { Database } from '../../data/tables/database';
import { literal } from '../../data/tables/sql';
import { tasks, type Task } from '../../ml/task';
import { OUTCOME_ORDER, parquetFiles } from './log-files';
import type { LogKind } from './log-store';
import { partitionById } from './partitions';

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

/** Each id's latest outcome. Only numbers are aggregated, since DuckDB can spill those to disk. */
const latestOutcomesSql = (given: string): string => `
  SELECT prediction_id, arg_max_null(number, later) AS number, arg_max_null(class, later) AS class
  FROM (SELECT *, ${OUTCOME_ORDER} AS later FROM ${given}) GROUP BY prediction_id`;

function rowsSql(logged: string, label: string): string {
  const latest = ['score', 'value', 'likelihood', 'covered'].map(
    (column) => `arg_max_null(${column}, time) AS ${column}`,
  );
  return `
    WITH labelled AS (
      SELECT logged.*, ${label} AS label
      FROM ${logged} AS logged LEFT JOIN outcomes USING (prediction_id) WHERE v IS NOT NULL
    ), judged AS (
      SELECT *, (label BETWEEN low AND high)::TINYINT AS covered,
        CASE WHEN probabilities IS NOT NULL THEN probabilities[label::INTEGER + 1]
          WHEN label = 1 THEN score ELSE 1 - score END AS likelihood
      FROM labelled
    )
    SELECT v::SMALLINT AS v, max(time)::DATE AS day, bool_and(shadow) AS shadow, max(label) AS label, ${latest.join(', ')}
    FROM judged GROUP BY prediction_id, v`;
}

/**
 * Makes the table `rows`, if anything was predicted. It has the latest prediction of each id by each version, whose
 * place among `versions` is `v`, with its `label` if an outcome gives one, and a classifier's class as `value`. Gives the number of outcomes whose id no
 * logged prediction has, whatever the window.
 */
export async function joinLog(
  database: Database,
  {
    paths,
    versions,
    window,
    scratch,
  }: { paths: LogPaths; versions: JudgedVersion[]; window: Window; scratch: string },
): Promise<number> {
  const count = async (sql: string): Promise<number> => Number((await database.rows<[bigint]>(sql))[0][0]);
  if (paths.predictions.length === 0)
    return count(`SELECT count(DISTINCT prediction_id) FROM ${outcomesRelation(paths)}`);
  const allClasses = [...new Set(versions.flatMap(({ classes }) => classes ?? []))];
  const place = `list_position(${list(versions.map(({ version }) => version))}, version) - 1`;
  const classifiers = versions.filter(({ task }) => tasks[task].hasClasses).map(({ version }) => version);
  const selects = [
    `SELECT prediction_id, time, place, TRY_CAST(outcome AS DOUBLE) AS number,
       list_position(${list(allClasses)}, outcome) AS class FROM ${outcomesRelation(paths)}`,
    `SELECT prediction_id, CASE WHEN ${windowSql(window)} THEN ${place} END AS v, time, shadow, score, low, high,
       CASE WHEN list_contains(${list(classifiers)}, version) THEN value::SMALLINT END AS value,
       probabilities FROM ${parquetFiles(paths.predictions)}`,
  ];
  await database.run('SET preserve_insertion_order = false');
  const partitions = await partitionById(database, selects, scratch);
  let unmatched = 0;
  for (const [i, [given, logged]] of partitions.entries()) {
    await database.run(`
      CREATE OR REPLACE TABLE outcomes AS ${latestOutcomesSql(given)};
      ${i === 0 ? 'CREATE TABLE rows AS' : 'INSERT INTO rows'} ${rowsSql(logged, labelSql(versions, allClasses))}`);
    unmatched += await count(`SELECT count(*) FROM outcomes ANTI JOIN ${logged} USING (prediction_id)`);
  }
  return unmatched;
}
