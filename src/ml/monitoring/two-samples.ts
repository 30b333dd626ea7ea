import { weightedMean } from '../statistics';

/** A standard normal value exceeds this once in 200 times. */
const Z = 2.576;
/** Past this, the approximation below no longer rises with the skewness. */
const MAX_SKEWNESS = 6;

export interface MeanComparison {
  live: number;
  reference: number;
  /** Where 99% of live means would lie if both samples had one source. */
  plausible: [number, number];
}

export function pool(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** The quantile of a standardised gamma distribution that matches the normal quantile `z` (Wilson and Hilferty, 1931). */
function skewedQuantile(z: number, skewness: number): number {
  const skew = Math.max(-MAX_SKEWNESS, Math.min(MAX_SKEWNESS, skewness));
  if (Math.abs(skew) < 1e-6) return z;
  return (2 / skew) * (Math.max(0, 1 - (skew / 6) ** 2 + (z * skew) / 6) ** 3 - 1);
}

/**
 * A permutation test of two means, from the first three moments of its distribution. Half the largest value's share is
 * added on each side as a continuity correction, which matters where a few rare events make the mean.
 */
export function compareMeans(live: Float64Array, reference: Float64Array): MeanComparison {
  const both = pool(live, reference);
  const [n, all, centre] = [live.length, both.length, weightedMean(both)];
  let [second, third, largest] = [0, 0, 0];
  for (const value of both) {
    const distance = value - centre;
    second += distance ** 2 / all;
    third += distance ** 3 / all;
    largest = Math.max(largest, Math.abs(distance));
  }
  const shrinkage = (all - n) / (n * (all - 1));
  const skewness = ((third / second ** 1.5) * (all - 2 * n)) / ((all - 2) * n * Math.sqrt(shrinkage)) || 0;
  const means = { live: weightedMean(live), reference: weightedMean(reference) };
  const bound = (side: number): number => {
    const fromCentre =
      Math.sqrt(second * shrinkage) * skewedQuantile(side * Z, skewness) + (side * largest) / (2 * n);
    return means.reference + (fromCentre * all) / reference.length;
  };
  return { ...means, plausible: [bound(-1), bound(1)] };
}

/**
 * Whether two rows of counts differ by more than chance gives with probability `level`: a G-test with Williams's
 * correction, whose tail is Wilson and Hilferty's, bounded by Mills's ratio.
 */
export function countsDiffer(first: number[], second: number[], level: number): boolean {
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const [n, m] = [sum(first), sum(second)];
  const bins = first.map((count, bin) => [count, second[bin]]).filter(([a, b]) => a + b > 0);
  const freedom = bins.length - 1;
  if (freedom < 1) return false;
  const term = (count: number, expected: number): number =>
    count > 0 ? count * Math.log(count / expected) : 0;
  const g =
    2 * sum(bins.map(([a, b]) => term(a, ((a + b) * n) / (n + m)) + term(b, ((a + b) * m) / (n + m))));
  // A bin of a few rows adds less than a degree of freedom, so it must not inflate the correction without bound.
  const sparseness = sum(bins.map(([a, b]) => 1 / Math.max(a + b, (n + m) / Math.min(n, m)))) * (n + m) - 1;
  const correction = 1 + (((n + m) / n + (n + m) / m - 1) * sparseness) / (6 * (n + m) * freedom);
  const variance = 2 / (9 * freedom);
  const z = (Math.cbrt(g / correction / freedom) - 1 + variance) / Math.sqrt(variance);
  return z > 0 && Math.exp((-z * z) / 2) / (z * Math.sqrt(2 * Math.PI)) < level;
}
