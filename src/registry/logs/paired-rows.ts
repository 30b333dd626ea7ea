import type { Database } from '../../data/tables/database';
import { literal } from '../../data/tables/sql';
import { compareModels, type ModelComparison } from '../../ml/metrics/compare-models';
import { tasks } from '../../ml/task';
import { outcomesRelation, windowSql, type JudgedVersion, type LogPaths, type Window } from './joined-rows';
import { OUTCOME_ORDER, withMatchableIds } from './log-files';

/** The bootstrap itself samples past this. */
const MAX_ROWS = 200_000;

type Pair = [
  outcome: string,
  score: number,
  probabilities: number[] | null,
  candidateScore: number,
  candidateProbabilities: number[] | null,
];

/**
 * Two versions on the rows that both have scored and that have an outcome: on a sample of them, if there are many.
 * Undefined where the versions ask different questions, or the rows do not define the metric.
 */
export async function compareOnLiveRows(
  database: Database,
  paths: LogPaths,
  [first, second]: JudgedVersion[],
  window: Window,
): Promise<ModelComparison | undefined> {
  const logged = (version: string): string => `
    (SELECT * FROM ${withMatchableIds(paths.predictions)} WHERE version = ${literal(version)} AND ${windowSql(window)})`;
  const latest = ({ version }: JudgedVersion): string => `
    (SELECT prediction_id, arg_max(score, time) AS score, arg_max(probabilities, time) AS probabilities
     FROM ${logged(version)} SEMI JOIN sampled USING (prediction_id) GROUP BY prediction_id)`;
  await database.run(`
    CREATE TABLE paired AS SELECT DISTINCT prediction_id FROM ${outcomesRelation(paths)}
      SEMI JOIN ${logged(first.version)} USING (prediction_id) SEMI JOIN ${logged(second.version)} USING (prediction_id);
    CREATE TABLE sampled AS FROM paired ORDER BY hash(prediction_id) LIMIT ${MAX_ROWS}`);
  const found = await database.rows<Pair>(`
    SELECT outcome, a.score, a.probabilities, b.score, b.probabilities
    FROM (SELECT prediction_id, arg_max(outcome, ${OUTCOME_ORDER}) AS outcome
          FROM ${outcomesRelation(paths)} SEMI JOIN sampled USING (prediction_id) GROUP BY prediction_id)
    JOIN ${latest(first)} AS a USING (prediction_id) JOIN ${latest(second)} AS b USING (prediction_id)
    ORDER BY hash(prediction_id)`);
  const { hasClasses } = tasks[first.task];
  const pairs = hasClasses ? found : found.filter(([outcome]) => Number.isFinite(Number(outcome)));
  const outcomes = pairs.map(([outcome]) => outcome);
  return compareModels(
    hasClasses ? outcomes : Float64Array.from(outcomes, Number),
    { ...first, scores: Float64Array.from(pairs.flatMap((pair) => pair[2] ?? pair[1])) },
    { ...second, scores: Float64Array.from(pairs.flatMap((pair) => pair[4] ?? pair[3])) },
    first.loss,
  );
}
