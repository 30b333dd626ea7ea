import type { FeatureBins } from './binning';

/**
 * Sums over a node's rows, laid out [feature][bin][residual, hessian, rows]. Every entry is a whole number below
 * 2^53, so sums are exact: they do not depend on the order of the rows, or on how threads share them.
 */
export type Histogram = Float64Array;

export const RESIDUAL = 0;
export const HESSIAN = 1;
export const ROWS = 2;
export const BIN_WIDTH = 3;

/** Where each feature starts in a histogram and, last, the histogram's length. */
export function histogramOffsets(bins: readonly FeatureBins[]): number[] {
  const offsets = [0];
  for (const { count } of bins) offsets.push(offsets[offsets.length - 1] + count * BIN_WIDTH);
  return offsets;
}

export function histogramLength(bins: readonly FeatureBins[]): number {
  return histogramOffsets(bins)[bins.length];
}

/** How many nodes are divided in one step. It bounds the memory of deep trees and of many-level categories. */
export function nodesPerStep(bins: readonly FeatureBins[]): number {
  const room = bins.reduce((sum, { count }) => sum + count, 0);
  return Math.max(1, Math.min(128, Math.floor(2 ** 21 / room)));
}

export function subtractFrom(sums: Histogram, part: Histogram): void {
  for (let i = 0; i < part.length; i++) sums[i] -= part[i];
}
