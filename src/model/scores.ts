/** Consecutive rows' results, as columns. */
export interface Scores {
  /** The value, the probability of class 1, or the likeliest of several classes; NaN for a row that failed. */
  scores: Float64Array;
  /** Of several classes, laid out [row][class]. */
  probabilities?: Float64Array;
  /** What to add to a score for each end of its interval. */
  below?: Float64Array;
  above?: Float64Array;
  contributions?: Float64Array[];
}

/** What metrics and curves take. */
export const metricScores = ({ scores, probabilities }: Scores): Float64Array => probabilities ?? scores;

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
    for (const part of ['scores', 'probabilities', 'below', 'above'] as const) {
      if (!slice[part]) continue;
      const width = slice[part].length / (end - start);
      (all[part] ??= new Float64Array(length * width)).set(slice[part], start * width);
    }
    if (slice.contributions) (all.contributions ??= []).push(...slice.contributions);
    await between(end / length);
  }
  return all;
}
