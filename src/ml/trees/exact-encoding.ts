import { midway } from './histograms/binning';
import type { Feature } from '../frame';
import type { NodeSplit } from './tree-builder';

const POWER_STEPS = 30;

type Rule = Pick<NodeSplit, 'threshold' | 'levels' | 'missingLeft'>;

/** A feature as the plain numbers that ml-cart needs, and the way back from a split on them. */
export interface Encoding {
  codes: number[];
  /** The rule that parts these rows of the sample as ml-cart did. */
  ruleFor(left: number[], right: number[]): Rule;
}

/** A missing number stands in as the median. */
function encodeNumber(values: Float64Array): Encoding {
  const present = values.filter((x) => !Number.isNaN(x)).sort();
  const median = present.at(present.length >> 1) ?? 0;
  const filled = Array.from(values, (x) => (Number.isNaN(x) ? median : x));
  // Ranks split as the values do, and ml-cart can average them without overflow or rounding.
  const ranks = new Map(Array.from(present, (x, rank) => [x, rank]));
  return {
    codes: filled.map((x) => ranks.get(x) ?? 0),
    ruleFor(left, right) {
      const highestLeft = left.reduce((high, row) => Math.max(high, filled[row]), -Infinity);
      const lowestRight = right.reduce((low, row) => Math.min(low, filled[row]), Infinity);
      const threshold = midway(highestLeft, lowestRight);
      return { threshold, levels: null, missingLeft: median <= threshold };
    },
  };
}

/** A level stands in as the mean of its labels; a missing or unseen one as that of missing ones, or of all. */
function encodeCategory(values: Float64Array, levelCount: number, labels: number[]): Encoding {
  const slots = Array.from(values, (x) => (Number.isNaN(x) ? levelCount : x));
  const sums = new Float64Array(levelCount + 1);
  const counts = new Float64Array(levelCount + 1);
  slots.forEach((slot, row) => {
    sums[slot] += labels[row];
    counts[slot]++;
  });
  const missing = counts[levelCount]
    ? sums[levelCount] / counts[levelCount]
    : labels.reduce((sum, label) => sum + label, 0) / labels.length;
  const means = sums.map((sum, slot) => (counts[slot] ? sum / counts[slot] : missing));
  const ordered = encodeNumber(Float64Array.from(slots, (slot) => means[slot]));
  return {
    codes: ordered.codes,
    ruleFor(left, right) {
      const { threshold } = ordered.ruleFor(left, right);
      const levels = Array.from({ length: levelCount }, (_, level) => level);
      return {
        threshold: 0,
        levels: levels.filter((level) => means[level] <= threshold),
        missingLeft: missing <= threshold,
      };
    },
  };
}

/**
 * One number for each row that stands for its class: the class's place along the first principal component of the
 * levels' class shares. Levels whose rows have like classes then get like means (Coppersmith, Hong and Hosking, 1999).
 */
function projectClasses(values: Float64Array, targets: number[][]): number[] {
  const byLevel = new Map<number, number[]>();
  values.forEach((level, row) => byLevel.get(level)?.push(row) ?? byLevel.set(level, [row]));
  const sumOver = (rows: Iterable<number>, labels: number[]) =>
    [...rows].reduce((sum, row) => sum + labels[row], 0);
  const overall = targets.map((labels) => sumOver(values.keys(), labels) / values.length);
  const deviations = [...byLevel.values()].map((rows) =>
    targets.map((labels, k) => (sumOver(rows, labels) - rows.length * overall[k]) / Math.sqrt(rows.length)),
  );
  let axis = targets.map((_, k) => Math.sqrt(k + 1));
  for (let step = 0; step < POWER_STEPS; step++) {
    const along = deviations.map((deviation) => deviation.reduce((sum, part, k) => sum + part * axis[k], 0));
    const next = axis.map((_, k) =>
      deviations.reduce((sum, deviation, i) => sum + deviation[k] * along[i], 0),
    );
    const length = Math.hypot(...next) || 1;
    axis = next.map((part) => part / length);
  }
  return Array.from(values, (_, row) => targets.reduce((sum, labels, k) => sum + labels[row] * axis[k], 0));
}

/** `targets` holds the labels, or an indicator for each of several classes. */
export function encodeFeature(feature: Feature, values: Float64Array, targets: number[][]): Encoding {
  if (feature.kind === 'number') return encodeNumber(values);
  const labels = targets.length === 1 ? targets[0] : projectClasses(values, targets);
  return encodeCategory(values, feature.levels.length, labels);
}
