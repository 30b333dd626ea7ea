/** Consecutive rows' results, as columns. */
export interface Scores {
  /** The value, the probability of class 1, or the likeliest of several classes; NaN for a row that failed. */
  scores: Float64Array;
  /** Of several classes, laid out [row][class]. */
  probabilities?: Float64Array;
  /** What to add to a score for each end of its interval. */
  below?: Float64Array;
  above?: Float64Array;
  /** Laid out [row][level]. */
  quantiles?: Float64Array;
  contributions?: Float64Array[];
}

const parts = ['scores', 'probabilities', 'below', 'above', 'quantiles'] as const;

/** What metrics and curves take. */
export const metricScores = ({ scores, probabilities }: Scores): Float64Array => probabilities ?? scores;

/** The scores of consecutive slices of rows, as one. */
export function joinScores(slices: Scores[]): Scores {
  if (slices.length === 1) return slices[0];
  const all: Scores = {
    scores: new Float64Array(),
    contributions: slices[0].contributions && slices.flatMap(({ contributions }) => contributions!),
  };
  for (const part of parts) {
    if (!slices[0][part]) continue;
    const joined = (all[part] = new Float64Array(
      slices.reduce((sum, slice) => sum + slice[part]!.length, 0),
    ));
    slices.reduce((at, slice) => (joined.set(slice[part]!, at), at + slice[part]!.length), 0);
  }
  return all;
}

/** Scores `length` rows `step` at a time, and awaits `between` with the share that is done after each slice. */
export async function scoreInSlices(
  length: number,
  step: number,
  scoreSlice: (start: number, end: number) => Scores | Promise<Scores>,
  between: (done: number) => Promise<unknown>,
): Promise<Scores> {
  const all: Scores = { scores: new Float64Array(length) };
  for (let start = 0; start < length; start += step) {
    const end = Math.min(length, start + step);
    const slice = await scoreSlice(start, end);
    for (const part of parts) {
      if (!slice[part]) continue;
      const width = slice[part].length / (end - start);
      (all[part] ??= new Float64Array(length * width)).set(slice[part], start * width);
    }
    if (slice.contributions) (all.contributions ??= []).push(...slice.contributions);
    await between(end / length);
  }
  return all;
}
