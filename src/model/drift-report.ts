import { z } from 'zod';
import { countsDiffer } from '../ml/monitoring/two-samples';
import type { Distribution, Histogram } from './drift';
import type { DriftCounts } from './drift-counter';

const MIN_ROWS = 200;
/** How often chance may pass for a change, over all of a version's features together. */
const FALSE_ALARM_RATE = 0.01;
const [MODERATE_PSI, DRIFTED_PSI] = [0.1, 0.25];
/** A bin whose share moves this far has drifted, whatever the index. */
const DRIFTED_SHARE = 0.2;
/** A level with fewer reference rows may be among the commonest by chance. */
const MIN_LEVEL_ROWS = 10;
/** A reference that does not state its rows has the training rows, or at least this many. */
const UNSTATED_ROWS = 20_000;

const stabilitySchema = z
  .object({
    name: z.string(),
    psi: z.number().nullable().describe(`The population stability index; null under ${MIN_ROWS} rows.`),
    status: z
      .enum(['too-few-rows', 'stable', 'moderate', 'drifted'])
      .describe('Stable if the change may be chance, or the index is under 0.1; drifted from 0.25.'),
    bins: z.array(z.object({ label: z.string(), training: z.number(), live: z.number() })),
  })
  .meta({ id: 'Stability' });
type Stability = z.infer<typeof stabilitySchema>;

export const driftReportSchema = z.object({
  rows: z.int().describe('The rows scored so far.'),
  features: z.array(stabilitySchema),
  prediction: stabilitySchema,
});
export type DriftReport = z.infer<typeof driftReportSchema>;

/** What a report reads of a version's manifest. */
export interface DriftReference {
  distribution: Distribution;
  inputs: { format?: string; levelCount?: number }[];
  split?: { trainingRows: number };
  time?: { column: string };
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** With as few digits as tell the edges apart. */
function showNumbers(edges: number[]): string[] {
  for (let digits = 4; ; digits++) {
    const shown = edges.map((edge) => String(Number(edge.toPrecision(digits))));
    if (new Set(shown).size === edges.length || digits === 17) return shown;
  }
}

const showTime = (seconds: number): string =>
  new Date(1000 * seconds)
    .toISOString()
    .replace(/(T00:00:00)?\.\d+Z$/, '')
    .replace('T', ' ');

function labelsOf({ edges, levels }: Histogram, isDatetime: boolean): string[] {
  if (levels) return [...levels, '(other)', '(missing or unseen)'];
  const shown = isDatetime ? edges.map(showTime) : showNumbers(edges);
  return [...shown.map((edge) => `≤ ${edge}`), shown.length ? `> ${shown.at(-1)}` : '(any)', '(missing)'];
}

/** Whether new rows will have levels that the fitted ones lack often enough to matter. */
export const hasManyLevels = (levelCount: number, fittedRows: number): boolean =>
  levelCount > 0.02 * fittedRows;

/** For each bin, the bin that it is compared as a part of. */
function groupsOf(
  { edges, levels, shares }: Histogram,
  rows: number,
  isTime: boolean,
  hidesUnseen: boolean,
): number[] {
  const [other, missing] = [edges.length, edges.length + 1];
  return shares.map((share, bin) => {
    if (bin === missing) return hidesUnseen ? other : missing;
    const isRare = levels && (hidesUnseen || shares[other] > 0) && share * rows < MIN_LEVEL_ROWS;
    return isTime || isRare ? other : bin;
  });
}

function stabilityOf(live: number[], reference: number[], level: number): Pick<Stability, 'psi' | 'status'> {
  const [n, m] = [sum(live), sum(reference)];
  const used = [...live.keys()].filter((bin) => live[bin] + reference[bin] > 0);
  // An empty bin counts as half a row, but as no more than the other side's share.
  const pairs = used.map((bin) => {
    const [own, expected] = [live[bin] / n, reference[bin] / m];
    return [own || Math.min(0.5 / n, expected), expected || Math.min(0.5 / m, own)];
  });
  const psi = sum(pairs.map(([own, expected]) => (own - expected) * Math.log(own / expected)));
  if (!countsDiffer(live, reference, level)) return { psi, status: 'stable' };
  const beyondChance = psi - (used.length - 1) * (1 / n + 1 / m);
  if (
    beyondChance >= DRIFTED_PSI ||
    pairs.some(([own, expected]) => Math.abs(own - expected) >= DRIFTED_SHARE)
  )
    return { psi, status: 'drifted' };
  return { psi, status: beyondChance >= MODERATE_PSI ? 'moderate' : 'stable' };
}

export function reportDrift(
  { distribution, inputs, split, time }: DriftReference,
  counted?: DriftCounts,
): DriftReport {
  const histograms = [...distribution.features, distribution.prediction];
  const all = histograms.map((histogram, i): Stability => {
    const { name, shares, heldOut } = histogram;
    const { format, levelCount = 0 } = inputs.at(i) ?? {};
    const counts = counted?.counts[i] ?? shares.map(() => 0);
    const total = sum(counts) || 1;
    const bins = labelsOf(histogram, format === 'datetime').map((label, bin) => ({
      label,
      training: shares[bin],
      live: counts[bin] / total,
    }));
    if (!counted || counted.rows < MIN_ROWS) return { name, psi: null, status: 'too-few-rows', bins };

    const rows = histogram.rows ?? Math.min(UNSTATED_ROWS, split?.trainingRows ?? Infinity);
    const isTime = format === 'datetime' || (i < inputs.length && name === time?.column);
    const groups = groupsOf(
      histogram,
      rows,
      isTime,
      !heldOut && hasManyLevels(levelCount, split?.trainingRows ?? rows),
    );
    const grouped = (values: number[]): number[] =>
      groups.map((_, group) => sum(values.filter((_, bin) => groups[bin] === group)));
    const reference = shares.map((share) => Math.round(share * rows) || share * rows);
    return {
      name,
      ...stabilityOf(grouped(counts), grouped(reference), FALSE_ALARM_RATE / histograms.length),
      bins,
    };
  });
  return { rows: counted?.rows ?? 0, features: all.slice(0, -1), prediction: all[all.length - 1] };
}
