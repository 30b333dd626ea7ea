import type { Objective } from './objective';

export type Impurity = 'variance' | 'gini' | 'entropy';

export interface SplitRules {
  impurity: Impurity;
  minInstancesPerNode: number;
  minInfoGain: number;
  /** Added to a node's hessian: the L2 penalty on leaf values. */
  regLambda: number;
  featuresPerNode: number;
  /** A level with fewer rows in a node goes the way of missing values there. */
  minInstancesPerLevel: number;
}

/** Sums over some rows, in a histogram's units. A row that was drawn twice counts twice in `size`. */
export interface Totals {
  residual: number;
  hessian: number;
  size: number;
}

/** The best way that a search found to split a node. */
export interface BestCut {
  feature: number;
  score: number;
  left: Totals;
  /** How many features of the node's order were gone through. */
  used: number;
  cut: ThresholdCut | LevelCut;
}

export interface ThresholdCut {
  /** The last bin with rows on the left, and the first on the right; 0 if only missing values are there. */
  lastBin: number;
  nextBin: number;
  withMissing: boolean;
  missingSize: number;
}

export interface LevelCut {
  /** The bins with enough rows to be listed. The first `count` go left. */
  order: Uint16Array;
  count: number;
  listedSize: number;
}

/** Without weights, a constant hessian is 1 for each draw. Rows with any other are never drawn with replacement. */
export const sizeIsHessian = ({ constantHessian, weighted }: Objective): boolean =>
  constantHessian && !weighted;

const timesLog = (x: number): number => (x > 0 ? x * Math.log2(x) : 0);

/** What sums of residuals and hessians are worth. */
export class SplitScorer {
  readonly penalty: number;
  readonly entropy: boolean;
  /** FeatureOrder a rise in score into a fall in summed impurity. */
  readonly gainPerScore: number;

  constructor(
    private readonly objective: Objective,
    { regLambda, impurity }: SplitRules,
  ) {
    const { residualUnit, hessianUnit, scale } = objective;
    this.penalty = regLambda * hessianUnit;
    this.entropy = impurity === 'entropy';
    const variance = (scale / residualUnit) ** 2 * hessianUnit;
    this.gainPerScore = { variance, gini: 2 * variance, entropy: 1 }[impurity];
  }

  /** Minus the rows' summed impurity, but for a term that no split changes. */
  of(residual: number, hessian: number): number {
    if (!this.entropy) return (residual * residual) / (hessian + this.penalty);
    const positives = residual / this.objective.residualUnit;
    const all = hessian / this.objective.hessianUnit;
    return timesLog(positives) + timesLog(all - positives) - timesLog(all);
  }

  /** Whether a split's two sides are in the order that a monotone feature's sign asks for. */
  keepsOrder(sign: number, left: Totals, all: Totals): boolean {
    const step = left.residual / (left.hessian + this.penalty);
    const other = (all.residual - left.residual) / (all.hessian - left.hessian + this.penalty);
    return sign === 0 || (sign > 0 ? step <= other : step >= other);
  }

  /** The step that lowers the rows' loss most, in the objective's scaled units. */
  stepOf({ residual, hessian }: Totals): number {
    const { residualUnit, hessianUnit } = this.objective;
    return residual / residualUnit / ((hessian + this.penalty) / hessianUnit);
  }
}
