import type { Database } from '../../data/tables/database';
import { literal } from '../../data/tables/sql';
import type { Metrics } from '../../ml/metrics/metrics';
import { tasks, type LossSpec, type Task } from '../../ml/task';
import { OUTCOME_ORDER, parquetFiles, withMatchableIds } from './log-files';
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
  loss?: LossSpec;
  /** What its intervals are calibrated for, and the share of the test rows that they held. */
  interval?: { level: number; coverage: number };
  test?: Metrics;
  testScoresPath?: string;
}

/** Outcomes whose id no logged prediction has. */
export interface Unmatched {
  count: number;
  examples: string[];
}

const MAX_EXAMPLES = 5;
/** The label of a class that a version lacks. */
export const UNKNOWN_CLASS = -1;

export const windowSql = ({ from, to }: Window): string =>
  [from && `time >= epoch_ms(${Date.parse(from)})`, to && `time < epoch_ms(${Date.parse(to)})`, 'true']
    .filter(Boolean)
    .join(' AND ');

const list = (texts: string[]): string => `[${texts.map(literal).join(', ')}]::VARCHAR[]`;

const noOutcomes = `(SELECT '' AS prediction_id, now()::TIMESTAMP AS time, 0 AS place, '' AS outcome LIMIT 0)`;
export const outcomesRelation = ({ outcomes }: LogPaths): string =>
  outcomes.length > 0 ? withMatchableIds(outcomes) : noOutcomes;

export async function loggedVersions(
  database: Database,
  { predictions }: LogPaths,
  window: Window,
): Promise<string[]> {
  if (predictions.length === 0) return [];
  const rows = await database.rows<[string]>(
    `SELECT DISTINCT version FROM ${parquetFiles(predictions)} WHERE ${windowSql(window)}`,
  );
  return rows.flat();
}

/** An outcome as a version's label: its number, or the place of its class. */
function labelSql(versions: JudgedVersion[], allClasses: string[]): string {
  const cases = versions.map(({ task, classes }, v) => {
    const places = `[${allClasses.map((name) => (classes?.includes(name) ? classes.indexOf(name) : 'NULL')).join(', ')}]`;
    const number = task === 'regression' ? 'number' : 'CASE WHEN number IN (0, 1) THEN number END';
    const label = classes ? `${places}[class]` : number;
    return `WHEN ${v} THEN ${tasks[task].hasClasses ? `coalesce(${label}, CASE WHEN class IS NOT NULL THEN ${UNKNOWN_CLASS} END)` : label}`;
  });
  return cases.length > 0 ? `(CASE v ${cases.join(' ')} END)::DOUBLE` : 'NULL::DOUBLE';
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
        CASE WHEN label = ${UNKNOWN_CLASS} THEN 0 WHEN probabilities IS NOT NULL THEN probabilities[label::INTEGER + 1]
          WHEN label = 1 THEN score ELSE 1 - score END AS likelihood
      FROM labelled
    )
    SELECT v::SMALLINT AS v, hash(prediction_id) AS draw, max(time)::DATE AS day, bool_and(shadow) AS shadow, max(label) AS label, ${latest.join(', ')}
    FROM judged GROUP BY prediction_id, v`;
}

async function countUnmatched(database: Database, ids: string): Promise<Unmatched> {
  const [[count, examples]] = await database.rows<[bigint, string]>(
    `SELECT count(*), to_json(coalesce(min(prediction_id, ${MAX_EXAMPLES}), []))::VARCHAR FROM ${ids}`,
  );
  return { count: Number(count), examples: JSON.parse(examples) as string[] };
}

/**
 * Makes the table `rows`, if anything was predicted. It has the latest prediction of each id by each version, whose
 * place among `versions` is `v`, with its `label` if an outcome gives one, a classifier's class as `value`, and a `draw`
 * to sample by. Gives the outcomes that are unmatched, whatever the window.
 */
export async function joinLog(
  database: Database,
  {
    paths,
    versions,
    window,
    scratch,
  }: { paths: LogPaths; versions: JudgedVersion[]; window: Window; scratch: string },
): Promise<Unmatched> {
  if (paths.predictions.length === 0)
    return countUnmatched(database, `(SELECT DISTINCT prediction_id FROM ${outcomesRelation(paths)})`);
  const allClasses = [...new Set(versions.flatMap(({ classes }) => classes ?? []))];
  const place = `list_position(${list(versions.map(({ version }) => version))}, version) - 1`;
  const classifiers = versions.filter(({ task }) => tasks[task].hasClasses).map(({ version }) => version);
  const selects = [
    `SELECT prediction_id, time, place, TRY_CAST(outcome AS DOUBLE) AS number,
       coalesce(list_position(${list(allClasses)}, outcome), 0) AS class FROM ${outcomesRelation(paths)}`,
    `SELECT prediction_id, CASE WHEN ${windowSql(window)} THEN ${place} END AS v, time, shadow, score, low, high,
       CASE WHEN list_contains(${list(classifiers)}, version) THEN value::SMALLINT END AS value,
       probabilities FROM ${withMatchableIds(paths.predictions)}`,
  ];
  await database.run('SET preserve_insertion_order = false');
  const partitions = await partitionById(database, selects, scratch);
  const unmatched: Unmatched = { count: 0, examples: [] };
  for (const [i, [given, logged]] of partitions.entries()) {
    await database.run(`
      CREATE OR REPLACE TABLE outcomes AS ${latestOutcomesSql(given)};
      ${i === 0 ? 'CREATE TABLE rows AS' : 'INSERT INTO rows'} ${rowsSql(logged, labelSql(versions, allClasses))}`);
    const { count, examples } = await countUnmatched(
      database,
      `outcomes ANTI JOIN ${logged} USING (prediction_id)`,
    );
    unmatched.count += count;
    unmatched.examples = [...unmatched.examples, ...examples].sort().slice(0, MAX_EXAMPLES);
  }
  return unmatched;
}
