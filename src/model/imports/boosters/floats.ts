const double = new Float64Array(1);
const doubleBits = new BigInt64Array(double.buffer);
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

export function previousDouble(x: number): number {
  if (x === 0) return -Number.MIN_VALUE;
  double[0] = x;
  doubleBits[0] += x > 0 ? -1n : 1n;
  return double[0];
}

function previousSingle(x: number): number {
  if (x === 0) return -(2 ** -149);
  single[0] = x;
  singleBits[0] += x > 0 ? -1 : 1;
  return single[0];
}

export const clampToFinite = (x: number): number =>
  Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, x));

/** The threshold for which `x <= threshold` says of every double what `fround(x) <= limit` does. */
export function largestUpToAsSingle(limit: number): number {
  const rounded = Math.fround(limit);
  if (!Number.isFinite(rounded)) return limit;
  return largestBelowAsSingle(rounded > limit ? rounded : -previousSingle(-rounded));
}

/**
 * XGBoost rounds a value to float32 and sends it left if that is below the limit. Gives the threshold for which
 * `x <= threshold` says the same of every double.
 */
export function largestBelowAsSingle(limit: number): number {
  const rounded = Math.fround(limit);
  if (!Number.isFinite(rounded)) return clampToFinite(rounded);
  const middle = (previousSingle(rounded) + rounded) / 2;
  return clampToFinite(Math.fround(middle) < rounded ? middle : previousDouble(middle));
}
