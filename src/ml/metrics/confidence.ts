import type { Selection } from '../frame';
import { createRandom, deriveSeed, shuffle } from '../random';
import type { MetricName } from '../task';
import { standardDeviation } from './bootstrap';
import type { Metrics } from './metrics';

const REPLICATES = 40;
const PARTS = 80;
/** A subsample has about this many rows, but at least one in `REPLICATES` and at most half of them. */
const SUBSAMPLE_ROWS = 1000;
const MIN_ROWS = 10;
/** Of Student's t, for the degrees of freedom that the replicates have. */
const QUANTILE_975 = 2.02;
const unbounded: MetricName[] = ['rmse', 'mae', 'logLoss', 'brier', 'deviance'];
const mayBeNegative: MetricName[] = ['r2', 'devianceExplained'];

export type Confidence = Partial<Record<MetricName, number[]>>;

/**
 * A 95% interval for each metric, from its spread over subsamples (the delete-d jackknife). Rows with the same `clusterOf`
 * are drawn together, since they are not independent.
 */
export function confidenceIntervals(
  whole: Metrics,
  names: readonly MetricName[],
  measure: (places: Selection) => Metrics,
  clusterOf: (place: number) => number,
): Confidence | undefined {
  const { rows } = whole;
  if (rows < MIN_ROWS) return undefined;
  const parts = Array.from({ length: PARTS }, (): number[] => []);
  for (let place = 0; place < rows; place++) parts[deriveSeed(0, clusterOf(place)) % PARTS].push(place);
  const taken = Math.round(PARTS * Math.min(0.5, Math.max(1 / REPLICATES, SUBSAMPLE_ROWS / rows)));
  const random = createRandom(0);
  const order = [...parts.keys()];
  const rounds = Math.floor(PARTS / taken);
  // Subsamples do not overlap until every part has been used, so that no outlier is missed.
  const replicates = Array.from({ length: REPLICATES }, (_, i) => {
    if (i % rounds === 0) shuffle(order, random);
    const own = order.slice((i % rounds) * taken, ((i % rounds) + 1) * taken).map((part) => parts[part]);
    return measure(Uint32Array.from(([] as number[]).concat(...own)));
  });
  const entries = names.flatMap((name) => {
    const [value, values] = [whole[name], replicates.flatMap((each) => each[name] ?? [])];
    if (typeof value !== 'number' || values.length < REPLICATES / 2) return [];
    const margin = QUANTILE_975 * standardDeviation(values) * Math.sqrt(taken / (PARTS - taken));
    const [least, most] = [
      mayBeNegative.includes(name) ? -Infinity : 0,
      unbounded.includes(name) ? Infinity : 1,
    ];
    return Number.isFinite(margin)
      ? [[name, [Math.max(least, value - margin), Math.min(most, value + margin)]]]
      : [];
  });
  return Object.fromEntries(entries) as Confidence;
}
