import type { Database } from '../../data/tables/database';
import { lossFor } from '../../ml/losses';
import type { Metrics } from '../../ml/metrics/metrics';
import type { LossSpec } from '../../ml/task';

type Deviances = Pick<Metrics, 'deviance' | 'devianceExplained'>;

export const finite = (x: number | null | undefined): number | null => (Number.isFinite(x) ? x! : null);

/** A version's deviance on `joinLog`'s rows, by day, and under null for all days. The rows are streamed. */
export async function liveDeviances(
  database: Database,
  v: number,
  spec: LossSpec,
): Promise<Map<string | null, Deviances>> {
  const loss = lossFor(spec);
  const own = `FROM rows WHERE v = ${v} AND label IS NOT NULL`;
  const best = loss.leafQuantile ? `quantile_cont(label, ${loss.leafQuantile})` : 'avg(label)';
  const groups = await database.rows<[string | null, number, number]>(
    `SELECT day::VARCHAR, ${best}, count(*)::DOUBLE ${own} GROUP BY ROLLUP (day)`,
  );
  const sums = new Map(
    groups.map(([day, constant, rows]) => [
      day,
      { constant: Float64Array.of(constant), rows, model: 0, plain: 0 },
    ]),
  );
  const result = await database.connection.stream(`SELECT day::VARCHAR, label, score ${own}`);
  const predicted = new Float64Array(1);
  for await (const rows of result.yieldRowsJs()) {
    for (const [day, label, score] of rows as [string, number, number][]) {
      predicted[0] = score;
      const ofRow = loss.domain?.holds(label) === false ? NaN : loss.ofRow(label, predicted, 0);
      for (const sum of [sums.get(day)!, sums.get(null)!]) {
        sum.model += ofRow;
        sum.plain += loss.ofRow(label, sum.constant, 0);
      }
    }
  }
  return new Map(
    [...sums].map(([day, { rows, model, plain }]) => [
      day,
      { deviance: finite(model / rows), devianceExplained: finite(1 - model / plain) },
    ]),
  );
}
