const bits = new BigInt64Array(1);
const float = new Float64Array(bits.buffer);

/** Counting floats outwards from zero, the bits of a float's magnitude are its rank. */
const MAX_RANK = 0x7fef_ffff_ffff_ffffn;

function floatOfRank(rank: bigint): number {
  bits[0] = rank < 0n ? -rank : rank;
  return rank < 0n ? -float[0] : float[0];
}

/**
 * The largest finite float64 that passes a test which all smaller ones pass too. This carries a threshold back
 * through a scaler exactly, where undoing the arithmetic would round some rows to the other side.
 */
export function largestWhere(passes: (x: number) => boolean): number | undefined {
  if (!passes(-Number.MAX_VALUE)) return undefined;
  let [passing, failing] = [-MAX_RANK, MAX_RANK + 1n];
  while (failing - passing > 1n) {
    const middle = (passing + failing) >> 1n;
    if (passes(floatOfRank(middle))) passing = middle;
    else failing = middle;
  }
  return floatOfRank(passing);
}
