import type { Column, Selection } from '../../frame';
import type { FeatureBins } from '../histograms/binning';
import type { Histogram } from '../histograms/histogram';
import type { Objective } from '../histograms/objective';
import type { Sampling } from '../histograms/sampling';
import type { BestCut, SplitRules, Totals } from '../histograms/split-scorer';
import type { Rule } from '../histograms/split';

/** A stretch of the training rows, and what to do with them. */
export interface ShardSpec {
  columns: readonly Column[];
  labels: Column;
  weights?: Column;
  exposures?: Column;
  rows: Selection;
  /** The position of `rows[0]` among all the training rows. Random draws go by position. */
  start: number;
  bins: FeatureBins[];
  /** By feature: 1 if a split's right side may not be below its left, -1 for the reverse, and otherwise 0. */
  signs: number[];
  objective: Objective;
  sampling: Sampling;
  rules: SplitRules;
  /** Whether trees add up, as in boosting. If not, scores never move and rows that were not drawn are ignored. */
  additive: boolean;
}

export const ROOT = 0;

/** A node of the tree that is being grown. */
export interface OpenNode {
  node: number;
  totals: Totals;
  /** The order in which it tries the features. Null if it is too deep or too small to be split. */
  order: readonly number[] | null;
  /** Whether its children could be split in turn, so that its histogram may be worth keeping. */
  hasGrandchildren: boolean;
}

/** Sends a node's rows to its two children. */
export interface Division {
  node: number;
  rule: Rule;
  children: [OpenNode, OpenNode];
}

/** Ends a node: each of its rows gets the value of its side. With no rule, all get the first. */
export interface LeafUpdate {
  node: number;
  rule: Rule | null;
  values: [number, number];
}

export interface ResidualList {
  length: number;
  values: Float64Array;
  weights?: Float64Array;
}

/** A row's score before any tree. */
export const initialScoreOf = ({ objective, exposures }: ShardSpec, row: number): number =>
  objective.initialScore + (exposures ? Math.log(exposures[row]) : 0);

interface Rows {
  /**
   * Starts a tree: draws its rows, takes their residuals and puts them in the root. `output` is the tree's class in
   * softmax boosting, and otherwise 0. For output 0, `loss` is the rows' summed loss.
   */
  startTree(seed: number, output: number): { root: Totals; loss: number };
  updateLeaf(update: LeafUpdate): void;
  /** Sends the rows to the children, with no search there. */
  divide(divisions: Division[]): void;
  /** Appends the residual and the weight of each of a node's drawn rows. */
  listResiduals(node: number, list: ResidualList): void;
}

/** All the training rows, as the grower sees them. */
export interface TrainingSet extends Rows {
  searchRoot(root: OpenNode): BestCut | null;
  /** Gives the best split of each division's two children, in their order. */
  divideAndSearch(divisions: Division[]): (BestCut | null)[];
}

/** Some of the training rows. */
export interface Shard extends Rows {
  /** Adds a node's rows to a histogram. */
  measure(node: OpenNode, sums: Histogram): void;
}
