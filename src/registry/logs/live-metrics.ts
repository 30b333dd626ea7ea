import type { Database } from '../../data/tables/database';
import type { Metrics } from '../../ml/metrics/metrics';
import { confusionErrors } from '../../ml/metrics/multiclass';
import { tasks, type Task } from '../../ml/task';
import { UNKNOWN_CLASS, type JudgedVersion } from './joined-rows';
import { finite, liveDeviances } from './live-deviance';

/** A version's figures on one day, or with no day on the whole window. */
export interface LiveFigures {
  v: number;
  day?: string;
  predictions: number;
  shadowed: number;
  outcomes: number;
  metrics: Metrics;
  coverage?: number;
  /** The outcomes of a class that the version lacks. */
  unknownClasses: number;
}

type Sums = Record<
  'v' | 'predictions' | 'shadowed' | 'outcomes' | 'mse' | 'mae' | 'variance' | 'logLoss' | 'unknownClasses',
  number
> & { day: string | null; coverage: number | null };
type Cell = { v: number; day: string | null; label: number; value: number; rows: number };
type Areas = { v: number; day: string | null; auc: number | null; aucPr: number | null };

const BY_DAY_AND_WHOLE = (more = ''): string => `GROUP BY GROUPING SETS ((v, day${more}), (v${more}))`;
const keyOf = ({ v, day }: { v: number; day: string | null }): string => `${v} ${day}`;

async function select<Result>(database: Database, sql: string): Promise<Result[]> {
  return (await database.connection.runAndReadAll(sql)).getRowObjectsJS() as Result[];
}

const sumsSql = `
  SELECT v::INTEGER AS v, day::VARCHAR AS day, count(*)::DOUBLE AS predictions, count_if(shadow)::DOUBLE AS shadowed,
    count(label)::DOUBLE AS outcomes, avg(squared) AS mse, avg(abs(label - score)) AS mae, var_pop(label) AS variance,
    avg(surprise) AS logLoss, count_if(label IS NOT DISTINCT FROM ${UNKNOWN_CLASS})::DOUBLE AS unknownClasses,
    avg(covered) AS coverage
  FROM (
    SELECT *, least((label - score) ** 2, CASE WHEN label IS NOT NULL THEN 1e140 END) AS squared,
      CASE WHEN label IS NOT NULL THEN -ln(least(greatest(likelihood, ${Number.EPSILON}), 1::DOUBLE - ${Number.EPSILON})) END AS surprise
    FROM rows
  ) ${BY_DAY_AND_WHOLE()}`;

const cellsSql = (versions: string): string => `
  SELECT v::INTEGER AS v, day::VARCHAR AS day, label, value, count(*)::DOUBLE AS rows
  FROM rows WHERE label IS NOT NULL AND list_contains(${versions}, v) ${BY_DAY_AND_WHOLE(', label, value')}`;

/** Rows of one score make one step, so a tie counts half. */
const areasSql = (versions: string): string => `
  WITH steps AS (
    SELECT v, day, score, sum(label) AS ones, count(*) - sum(label) AS zeros
    FROM rows WHERE label >= 0 AND list_contains(${versions}, v) ${BY_DAY_AND_WHOLE(', score')}
  ), curve AS (
    SELECT *, sum(ones) OVER above AS hits, sum(ones + zeros) OVER above AS called FROM steps
    WINDOW above AS (PARTITION BY v, day ORDER BY score DESC ROWS UNBOUNDED PRECEDING)
  )
  SELECT v::INTEGER AS v, day::VARCHAR AS day, sum(zeros * (hits - ones / 2)) / (sum(ones) * sum(zeros)) AS auc,
    sum(ones * hits / called) / sum(ones) AS aucPr
  FROM curve GROUP BY v, day`;

function classMetrics(
  { task, classes, threshold = 0.5 }: JudgedVersion,
  sums: Sums,
  cells: Cell[],
  areas?: Areas,
): Metrics {
  // A last row holds the outcomes of classes that the version lacks, which are all errors.
  const width = classes?.length ?? 2;
  const matrix = Array.from({ length: width + 1 }, () => new Array<number>(width + 1).fill(0));
  for (const { label, value, rows } of cells) matrix[label === UNKNOWN_CLASS ? width : label][value] = rows;
  const { confusionMatrix: padded, perClass: all, macroF1, ...shared } = confusionErrors(matrix);
  const confusionMatrix = padded.slice(0, width).map((row) => row.slice(0, width));
  const perClass = all.slice(0, width);
  const common = { rows: sums.outcomes, logLoss: sums.logLoss, ...shared };
  if (task !== 'binary') return { ...common, macroF1, confusionMatrix, perClass };
  const [[trueNegatives, falsePositives], [falseNegatives, truePositives]] = matrix;
  const { precision, recall, f1 } = perClass[1];
  const confusion = { truePositives, falsePositives, trueNegatives, falseNegatives };
  return {
    ...common,
    auc: finite(areas?.auc),
    aucPr: finite(areas?.aucPr),
    precision,
    recall,
    f1,
    threshold,
    confusion,
  };
}

/** The figures of `joinLog`'s rows. They are aggregated in DuckDB, so that memory does not grow with the rows. */
export async function liveFigures(database: Database, versions: JudgedVersion[]): Promise<LiveFigures[]> {
  const placesOf = (holds: (task: Task) => boolean): string =>
    `[${versions.flatMap(({ task }, v) => (holds(task) ? v : [])).join()}]::INTEGER[]`;
  const cells = new Map<string, Cell[]>();
  for (const cell of await select<Cell>(database, cellsSql(placesOf((task) => tasks[task].hasClasses))))
    cells.set(keyOf(cell), [...(cells.get(keyOf(cell)) ?? []), cell]);
  const areas = new Map(
    (await select<Areas>(database, areasSql(placesOf((task) => task === 'binary')))).map((row) => [
      keyOf(row),
      row,
    ]),
  );

  const deviances: Awaited<ReturnType<typeof liveDeviances>>[] = [];
  for (const [v, { loss }] of versions.entries())
    if (loss) deviances[v] = await liveDeviances(database, v, loss);

  return (await select<Sums>(database, `${sumsSql} ORDER BY day`)).map((sums) => {
    const { v, day, predictions, shadowed, outcomes, mse, mae, variance, coverage } = sums;
    const { hasClasses } = tasks[versions[v].task];
    const metrics =
      outcomes === 0
        ? { rows: 0 }
        : hasClasses
          ? classMetrics(versions[v], sums, cells.get(keyOf(sums)) ?? [], areas.get(keyOf(sums)))
          : {
              rows: outcomes,
              rmse: Math.sqrt(mse),
              mae,
              r2: finite(1 - mse / variance),
              ...deviances.at(v)?.get(day),
            };
    return {
      v,
      day: day ?? undefined,
      predictions,
      shadowed,
      outcomes,
      metrics,
      coverage: coverage ?? undefined,
      unknownClasses: hasClasses ? sums.unknownClasses : 0,
    };
  });
}
