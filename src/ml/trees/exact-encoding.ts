import { midway } from './histograms/binning';
import type { Feature } from '../frame';
import type { NodeSplit } from './tree-builder';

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

export function encodeFeature(feature: Feature, values: Float64Array, labels: number[]): Encoding {
  return feature.kind === 'number'
    ? encodeNumber(values)
    : encodeCategory(values, feature.levels.length, labels);
}
