import { z } from 'zod';
import { keepWhere, type Feature } from '../ml/frame';
import { sortNumbers } from '../ml/sort';

const NUMBER_BINS = 10;
const MAX_LEVELS = 20;
/** The most that rounding to float32 changes a number by, with a margin. */
const FLOAT32_ERROR = 2 ** -23;

const histogramSchema = z.object({
  name: z.string(),
  /** A number's bin is the first edge that it does not exceed. A category's is the place of its code here. */
  edges: z.array(z.number()),
  /** A category's levels for those codes. */
  levels: z.array(z.string()).optional(),
  /** One for each edge, one for any other value, and one for missing. */
  shares: z.array(z.number()),
  /** The rows that it counts. Absent in manifests of formats 1 and 2. */
  rows: z.int().optional(),
  /** Whether the model was fitted on none of them. */
  heldOut: z.boolean().optional(),
});
export type Histogram = z.infer<typeof histogramSchema>;

/** How a version's features and predictions were spread over its reference rows. */
export const distributionSchema = z.object({
  features: z.array(histogramSchema),
  prediction: histogramSchema,
});
export type Distribution = z.infer<typeof distributionSchema>;

/** How values fall into a histogram's bins. */
export interface Binning {
  limits: number[];
  isCategory: boolean;
}

/** A number that is an edge but for rounding belongs in that edge's bin. */
function limitsOf(edges: number[]): number[] {
  return edges.map((edge, i) => {
    const room = Math.min(0.25, ((edges.at(i + 1) ?? Infinity) - edge) / 100);
    return edge + Math.min(room, Math.max(Math.abs(edge) * FLOAT32_ERROR, Number.EPSILON));
  });
}

export const toBinning = ({ edges, levels }: Histogram): Binning => ({
  limits: levels ? edges : limitsOf(edges),
  isCategory: levels !== undefined,
});

export function binOf({ limits, isCategory }: Binning, value: number): number {
  if (Number.isNaN(value)) return limits.length + 1;
  let bin = 0;
  if (isCategory) while (bin < limits.length && value !== limits[bin]) bin++;
  else while (bin < limits.length && value > limits[bin]) bin++;
  return bin;
}

/** The deciles. A value that has a tenth of the rows also gets an edge below it, so that rarer values are not in its bin. */
function edgesOf(sorted: Float64Array): number[] {
  const edges = new Set<number>();
  for (let decile = 1; sorted.length > 0 && decile < NUMBER_BINS; decile++) {
    const value = sorted[Math.floor((decile * sorted.length) / NUMBER_BINS)];
    const [first, end] = [sorted.indexOf(value), sorted.lastIndexOf(value) + 1];
    const gap = end < sorted.length ? sorted[end] - value : Math.abs(value) || 1;
    if (end - first > Math.max(1, sorted.length / NUMBER_BINS))
      edges.add(first > 0 ? sorted[first - 1] : value - gap / 2);
    edges.add(value);
  }
  return [...edges].sort((a, b) => a - b);
}

function numberCounts(sample: Float64Array): { edges: number[]; counts: number[] } {
  const present = sortNumbers(keepWhere(sample, (i) => !Number.isNaN(sample[i])));
  const edges = edgesOf(present);
  let end = 0;
  const counts = [...limitsOf(edges), Infinity].map((limit) => {
    const start = end;
    while (end < present.length && present[end] <= limit) end++;
    return end - start;
  });
  return { edges, counts };
}

function levelCounts(
  sample: Float64Array,
  levels: string[],
): { edges: number[]; levels: string[]; counts: number[] } {
  const all = new Int32Array(levels.length);
  for (let i = 0; i < sample.length; i++) if (!Number.isNaN(sample[i])) all[sample[i] | 0]++;
  const codes = [...all.keys()].filter((code) => all[code] > 0).sort((a, b) => all[b] - all[a]);
  const edges = codes.slice(0, MAX_LEVELS);
  const others = codes.slice(MAX_LEVELS).reduce((sum, code) => sum + all[code], 0);
  return {
    edges,
    levels: edges.map((code) => levels[code]),
    counts: [...edges.map((code) => all[code]), others],
  };
}

export function histogramOf(feature: Feature, sample: Float64Array): Histogram {
  const { counts, ...bins } =
    feature.kind === 'number' ? numberCounts(sample) : levelCounts(sample, feature.levels);
  const missing = counts.reduce((rest, count) => rest - count, sample.length);
  const shares = [...counts, missing].map((count) => count / sample.length);
  return { name: feature.name, ...bins, shares, rows: sample.length };
}

/** A prediction is counted as a number, or as one of several classes. */
export const predictionFeature = (levels?: string[]): Feature =>
  levels ? { name: 'prediction', kind: 'category', levels } : { name: 'prediction', kind: 'number' };
