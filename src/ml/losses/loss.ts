import type { Labelled, Selection } from '../frame';
import type { Link, MetricName } from '../task';

/** All that the learners know of what they minimise. */
export interface Loss {
  link: Link;
  /** The metric that falls with it. */
  metric: MetricName;
  /** The labels that it takes, where that is not all. `rule` completes "a target must be ...". */
  domain?: { holds(label: number): boolean; rule: string };
  /** A row's loss. Its scores, after the link, start at `at`. */
  ofRow(label: number, scores: Float64Array, at: number): number;

  /** Where trees start, and the units in which they work. */
  baseline(examples: Labelled, rows: Selection, labels: LabelSummary): Baseline;
  /** The kernel in `trees/kernels/assembly/training` that computes `gradients` and `scaledLoss`, to the same bits. */
  kernel: Kernel;
  /** A row's negative gradient and hessian, in the baseline's units and in float32 steps. */
  gradients(label: number, score: number, baseline: Baseline): [residual: number, hessian: number];
  /** A row's loss in the baseline's units, for the objective's history. */
  scaledLoss(label: number, score: number): number;
  /** What a leaf adds to its rows' sums, from their Newton step. */
  leafValue(step: number): number;
  /** For a loss with no curvature: a leaf's step is this quantile of its rows' residuals, and not Newton's. */
  leafQuantile?: number;

  /** The same loss as a linear model's solvers take it, if it is smooth. */
  linear?(target: Moments, fitIntercept: boolean, meanExposure: number): MarginLoss;
  /** A label's variance by its mean, but for a factor that standard errors estimate. Absent where there is no such factor. */
  variance?(mean: number): number;
}

export type Kernel = 'squared' | 'logistic' | 'softmax' | 'tweedie' | 'pinball';

/** Of the training rows. The mean is weighted. */
export interface LabelSummary {
  mean: number;
  low: number;
  high: number;
}

/** Trees see a label as `(label - centre) / labelScale`, and a sum in units of `scale`, both as float32. */
export interface Baseline {
  /** The best constant sums: one, or one for each of several classes. */
  intercepts: number[];
  centre: number;
  scale: number;
  /** By default `scale`. */
  labelScale?: number;
  /** What a forest's leaves are measured from. It is 0 if a label can be, so that pure leaves add up to exactly 0. */
  origin: number;
  /** A row's own adds the logarithm of its exposure. */
  initialScore: number;
  /** The step of a root for which no row was drawn. */
  emptyStep: number;
  /** On a residual or on a score, as the kernel takes it. */
  bound: number;
  /** The Tweedie power, or the pinball loss's level, for the kernel. */
  parameter?: number;
  /** A power of two that no residual or hessian exceeds. By default 4. */
  maxGradient?: number;
  /** Turn the mean of `scaledLoss` into the mean loss. By default the square of `scale`, and 0. */
  history?: { factor: number; offset: number };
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
