/** Consecutive rows' results, as columns. */
export interface Scores {
  /** The value or the probability; NaN for a row that failed. */
  scores: Float64Array;
  /** What to add to a score for each end of its interval. */
  below?: Float64Array;
  above?: Float64Array;
  contributions?: Float64Array[];
}

/** Scores `length` rows `step` at a time, and awaits `between` with the share that is done after each slice. */
export async function scoreInSlices(
  length: number,
  step: number,
  scoreSlice: (start: number, end: number) => Scores,
  between: (done: number) => Promise<unknown>,
): Promise<Scores> {
  const all: Scores = { scores: new Float64Array(length) };
  for (let start = 0; start < length; start += step) {
    const end = Math.min(length, start + step);
    const slice = scoreSlice(start, end);
    for (const part of ['scores', 'below', 'above'] as const) {
      if (slice[part]) (all[part] ??= new Float64Array(length)).set(slice[part], start);
    }
    if (slice.contributions) (all.contributions ??= []).push(...slice.contributions);
    await between(end / length);
  }
  return all;
}
