import type { Labelled, Selection } from '../frame';
import type { Link, MetricName } from '../task';

/** All that the learners know of what they minimise. */
export interface Loss {
  link: Link;
  /** The metric that falls with it. */
  metric: MetricName;
  /** A row's loss. Its scores, after the link, start at `at`. */
  ofRow(label: number, scores: Float64Array, at: number): number;

  /** Where trees start, and the units in which they work. */
  baseline(examples: Labelled, rows: Selection, labels: LabelSummary): Baseline;
  /** The kernel in `trees/kernels/assembly/training` that computes `gradients` and `scaledLoss`, to the same bits. */
  kernel: Kernel;
  /** A row's negative gradient and hessian, in the baseline's units and in float32 steps. */
  gradients(label: number, score: number, bound: number): [residual: number, hessian: number];
  /** A row's loss in the baseline's units, for the objective's history. */
  scaledLoss(label: number, score: number): number;
  /** What a leaf adds to its rows' sums, from their Newton step. */
  leafValue(step: number): number;

  /** The same loss as a linear model's solvers take it. */
  linear(target: Moments, fitIntercept: boolean): MarginLoss;
}

export type Kernel = 'squared' | 'logistic' | 'softmax';

/** Of the training rows. The mean is weighted. */
export interface LabelSummary {
  mean: number;
  low: number;
  high: number;
}

/** Trees see a label as `(label - centre) / scale`, and a score in the same units, both as float32. */
export interface Baseline {
  /** The best constant sums: one, or one for each of several classes. */
  intercepts: number[];
  centre: number;
  scale: number;
  /** What a forest's leaves are measured from. It is 0 if a label can be, so that pure leaves add up to exactly 0. */
  origin: number;
  initialScore: number;
  /** The step of a root for which no row was drawn. */
  emptyStep: number;
  /** On a residual or on a score, as the kernel takes it. */
  bound: number;
  /** The whole number that stands for a hessian of 1. Absent where every row's hessian is 1. */
  hessianUnit?: number;
  /** Before any tree. */
  meanHessian: number;
  /** For softmax boosting, which takes the logistic loss of one class at a time: where each class starts. */
  classShares?: number[];
}

export const UNSCALED = { centre: 0, scale: 1, origin: 0, initialScore: 0, emptyStep: 0, meanHessian: 1 };

export interface Moments {
  mean: number;
  /** The population standard deviation. */
  deviation: number;
}

export interface LabelledBlock {
  length: number;
  labels: Float64Array;
  weights?: Float64Array;
}

/** A loss as a function of each row's margin. The model's sum is `offset + unit × margin`. */
export interface MarginLoss {
  offset: number;
  unit: number;
  /** The best margin for a model with only an intercept. */
  baseMargin: number;
  /** The largest second derivative. */
  curvatureBound: number;
  /** Whether the second derivative is the same everywhere. */
  isQuadratic: boolean;
  /** Writes each row's first and second derivative, before its weight, and returns the block's weighted loss. */
  differentiate(
    block: LabelledBlock,
    margins: Float64Array,
    slopes: Float64Array,
    curvatures: Float64Array,
  ): number;
}
