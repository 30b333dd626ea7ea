import type { Database } from '../../data/tables/database';
import { literal } from '../../data/tables/sql';
import { bootstrapDifference } from '../../ml/metrics/bootstrap';
import { measure } from '../../ml/metrics/evaluate';
import { primaryMetric } from '../../ml/metrics/metrics';
import type { MetricName } from '../../ml/task';
import { outcomesRelation, windowSql, type JudgedVersion, type LogPaths, type Window } from './joined-rows';
import { OUTCOME_ORDER, parquetFiles } from './log-files';

export interface Comparison {
  metric: MetricName;
  rows: number;
  score: number;
  candidateScore: number;
  difference: number;
  interval: number[];
}

/** The bootstrap itself samples past this. */
const MAX_ROWS = 200_000;
const SEED = 1234;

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
): Promise<Comparison | undefined> {
  const { task, classes } = first;
  if (task !== second.task || JSON.stringify(classes) !== JSON.stringify(second.classes)) return undefined;
  const logged = (version: string): string => `
    (SELECT * FROM ${parquetFiles(paths.predictions)} WHERE version = ${literal(version)} AND ${windowSql(window)})`;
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
  const pairs = found.filter(([outcome]) => classes?.includes(outcome) ?? true);
  const labels = Float64Array.from(pairs, ([outcome]) => classes?.indexOf(outcome) ?? Number(outcome));
  const reference = {
    scores: Float64Array.from(pairs.flatMap((pair) => pair[2] ?? pair[1])),
    threshold: first.threshold,
  };
  const candidate = {
    scores: Float64Array.from(pairs.flatMap((pair) => pair[4] ?? pair[3])),
    threshold: second.threshold,
  };
  const metric = primaryMetric(task);
  const score = pairs.length > 1 ? measure(metric, labels, reference.scores, first.threshold) : NaN;
  if (!Number.isFinite(score)) return undefined;
  const { difference, low, high } = bootstrapDifference(task, metric, labels, candidate, reference, SEED);
  return {
    metric,
    rows: pairs.length,
    score,
    candidateScore: score + difference,
    difference,
    interval: [low, high],
  };
}
