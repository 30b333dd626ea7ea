import { z } from 'zod';
import { keepWhere, type Feature } from '../ml/frame';
import { sortNumbers } from '../ml/sort';

const NUMBER_BINS = 10;
const MAX_LEVELS = 20;
/** Counts are halved at this many rows, so that recent traffic weighs most. */
const WINDOW_ROWS = 100_000;
/** Below this, chance alone gives an index that looks like drift. */
const MIN_ROWS = 200;
/** An empty bin's share, where a logarithm needs one. */
const MIN_SHARE = 1e-4;

const histogramSchema = z.object({
  name: z.string(),
  /** A number's bin is the first edge that it does not exceed. A category's is the place of its code here. */
  edges: z.array(z.number()),
  /** A category's levels for those codes. */
  levels: z.array(z.string()).optional(),
  /** One for each edge, one for any other value, and one for missing. */
  shares: z.array(z.number()),
});
type Histogram = z.infer<typeof histogramSchema>;

/** How a version's features and predictions were spread over its training rows. */
export const distributionSchema = z.object({
  features: z.array(histogramSchema),
  prediction: histogramSchema,
});
export type Distribution = z.infer<typeof distributionSchema>;

const stabilitySchema = z
  .object({
    name: z.string(),
    psi: z.number().nullable().describe(`The population stability index; null under ${MIN_ROWS} rows.`),
    status: z
      .enum(['too-few-rows', 'stable', 'moderate', 'drifted'])
      .describe('Stable under 0.1, drifted from 0.25.'),
    bins: z.array(z.object({ label: z.string(), training: z.number(), live: z.number() })),
  })
  .meta({ id: 'Stability' });

export const driftReportSchema = z.object({
  rows: z.int().describe('The rows scored so far.'),
  features: z.array(stabilitySchema),
  prediction: stabilitySchema,
});
export type DriftReport = z.infer<typeof driftReportSchema>;

function binOf({ edges, levels }: Omit<Histogram, 'shares'>, value: number): number {
  if (Number.isNaN(value)) return edges.length + 1;
  let bin = 0;
  if (levels) while (bin < edges.length && value !== edges[bin]) bin++;
  else while (bin < edges.length && value > edges[bin]) bin++;
  return bin;
}

function numberCounts(sample: Float64Array): { edges: number[]; counts: number[] } {
  const present = sortNumbers(keepWhere(sample, (i) => !Number.isNaN(sample[i])));
  const deciles = Array.from(
    { length: present.length && NUMBER_BINS - 1 },
    (_, i) => present[Math.floor(((i + 1) * present.length) / NUMBER_BINS)],
  );
  const edges = [...new Set(deciles)];
  let end = 0;
  const counts = [...edges, Infinity].map((edge) => {
    const start = end;
    while (end < present.length && present[end] <= edge) end++;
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
  return { name: feature.name, ...bins, shares: [...counts, missing].map((count) => count / sample.length) };
}

function labelsOf({ edges, levels }: Histogram): string[] {
  if (levels) return [...levels, '(other)', '(missing or unseen)'];
  const shown = edges.map((edge) => Number(edge.toPrecision(4)));
  return [...shown.map((edge) => `≤ ${edge}`), shown.length ? `> ${shown.at(-1)}` : '(any)', '(missing)'];
}

export interface DriftCounts {
  rows: number;
  counts: Float64Array[];
}

/** Counts live rows into a distribution's bins, in constant memory. */
export class DriftCounter {
  private readonly histograms: Histogram[];
  private readonly counts: Float64Array[];
  private rows = 0;

  constructor({ features, prediction }: Distribution) {
    this.histograms = [...features, prediction];
    this.counts = this.histograms.map(({ shares }) => new Float64Array(shares.length));
  }

  readonly countRow = (values: Float64Array): void => {
    for (let i = 0; i < values.length; i++) this.counts[i][binOf(this.histograms[i], values[i])]++;
    if (++this.rows % WINDOW_ROWS === 0)
      for (const counts of this.counts) counts.forEach((count, bin) => (counts[bin] = count / 2));
  };

  countPredictions(scores: Float64Array): void {
    const last = this.histograms.length - 1;
    for (let i = 0; i < scores.length; i++) {
      if (!Number.isNaN(scores[i])) this.counts[last][binOf(this.histograms[last], scores[i])]++;
    }
  }

  get counted(): DriftCounts {
    return { rows: this.rows, counts: this.counts };
  }

  /** Takes in what another counter of the same distribution has counted. */
  add({ rows, counts }: DriftCounts): void {
    const halvings = Math.floor((this.rows + rows) / WINDOW_ROWS) - Math.floor(this.rows / WINDOW_ROWS);
    this.rows += rows;
    this.counts.forEach((own, i) =>
      own.forEach((count, bin) => (own[bin] = count / 2 ** halvings + counts[i][bin])),
    );
  }

  report(): DriftReport {
    const all = this.histograms.map((histogram, i) => this.compare(histogram, this.counts[i]));
    return { rows: this.rows, features: all.slice(0, -1), prediction: all[all.length - 1] };
  }

  private compare(histogram: Histogram, counts: Float64Array): z.infer<typeof stabilitySchema> {
    const total = counts.reduce((sum, count) => sum + count, 0) || 1;
    const bins = labelsOf(histogram).map((label, bin) => ({
      label,
      training: histogram.shares[bin],
      live: counts[bin] / total,
    }));
    if (this.rows < MIN_ROWS) return { name: histogram.name, psi: null, status: 'too-few-rows', bins };
    const psi = bins.reduce((sum, bin) => {
      const [live, training] = [Math.max(bin.live, MIN_SHARE), Math.max(bin.training, MIN_SHARE)];
      return sum + (live - training) * Math.log(live / training);
    }, 0);
    return {
      name: histogram.name,
      psi,
      status: psi < 0.1 ? 'stable' : psi < 0.25 ? 'moderate' : 'drifted',
      bins,
    };
  }
}
