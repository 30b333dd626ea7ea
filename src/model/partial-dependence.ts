import { histogramOf } from './drift';
import type { Model, ScoreOptions } from './model';
import { silentNotes } from './notes';
import type { RowSource } from './row-source';
import type { Scores } from './scores';
import type { GraphLimits } from './graphs/graph-runner';

const GRID_POINTS = 20;

export interface PartialDependence {
  /** The rows that could be scored. */
  rows: number;
  /** Numbers, or the codes of the commonest levels. */
  grid: number[];
  /** Laid out [output][grid point]. There is an output for each of several classes, and otherwise one. */
  means: number[][];
}

function quantilesOf(values: number[]): number[] {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const distinct = [...new Set(sorted)];
  if (distinct.length <= GRID_POINTS) return distinct;
  const at = (point: number): number => sorted[Math.floor(((point + 0.5) / GRID_POINTS) * sorted.length)];
  return [...new Set(Array.from({ length: GRID_POINTS }, (_, point) => at(point)))];
}

function meansOf({ scores, probabilities }: Scores): number[] {
  const values = probabilities ?? scores;
  const width = values.length / scores.length;
  const scored = [...scores.keys()].filter((row) => !Number.isNaN(scores[row]));
  return Array.from(
    { length: width },
    (_, output) => scored.reduce((sum, row) => sum + values[row * width + output], 0) / scored.length,
  );
}

/** The mean prediction over some rows when one feature is set to each of a grid of values in all of them. */
export async function partialDependence(
  model: Model,
  source: RowSource,
  feature: number,
  limits: GraphLimits,
): Promise<PartialDependence> {
  const read = source.bind(model.decoder);
  const score = (options: Omit<ScoreOptions, 'notes'>): Promise<Scores> =>
    model.scoreAsync(read, 0, source.length, { notes: silentNotes, limits, ...options });
  const seen: number[] = [];
  await score({ observe: (values) => seen.push(values[feature]) });
  const input = model.file.features[feature];
  const grid =
    input.kind === 'category' ? histogramOf(input, Float64Array.from(seen)).edges : quantilesOf(seen);
  const byPoint: number[][] = [];
  for (const value of grid) byPoint.push(meansOf(await score({ fixed: { input: feature, value } })));
  const means = (byPoint.at(0) ?? []).map((_, output) => byPoint.map((point) => point[output]));
  return { rows: seen.length, grid, means };
}
