import type { FeatureBins } from '../histograms/binning';
import type { Column, Selection } from '../../frame';
import type { Histogram } from '../histograms/histogram';
import type { Objective } from '../histograms/objective';
import type { Sampling } from '../histograms/sampling';

/** A stretch of the training rows, and what to do with them. It is sent to threads, so it is plain data. */
export interface ShardSpec {
  columns: readonly Column[];
  labels: Column;
  weights?: Column;
  rows: Selection;
  /** The position of `rows[0]` among all the training rows. Random draws go by position. */
  start: number;
  bins: FeatureBins[];
  objective: Objective;
  sampling: Sampling;
  /** Whether trees add up, as in boosting. If not, scores never move and rows that were not drawn are ignored. */
  additive: boolean;
}

export const ROOT = 0;

/** Sends a node's rows to its children, `left` and `left + 1`. */
export interface Division {
  node: number;
  feature: number;
  /** For each bin, 0 for left or 1 for right. */
  sides: Uint8Array;
  left: number;
  /** The side whose histogram is wanted. */
  measured: number;
}

/** Ends a node: adds `values[sides[bin]]` to the score of each of its rows. A leaf has two equal values. */
export interface LeafUpdate {
  node: number;
  feature: number;
  sides: Uint8Array;
  values: [number, number];
}

/** Everything that the grower does to rows. Histograms are added into `sums`, one after another. */
export interface Shard {
  /**
   * Starts a tree: draws its rows, takes their residuals and puts them in the root, which it measures. `output` is
   * the tree's class in softmax boosting, and otherwise 0. For output 0, returns the rows' summed loss.
   */
  startTree(seed: number, output: number, sums: Histogram): number;
  divide(divisions: Division[], sums: Histogram): void;
  updateLeaves(leafUpdates: LeafUpdate[]): void;
}
