import { type FeatureBins, MISSING_BIN } from './histograms/binning';
import { BIN_WIDTH, HESSIAN, type Histogram, histogramOffsets, RESIDUAL, ROWS } from './histograms/histogram';
import type { Objective } from './histograms/objective';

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

export interface Split {
  feature: number;
  /** For each bin, 0 for left or 1 for right. */
  sides: Uint8Array;
  threshold: number;
  levels: number[] | null;
  gain: number;
  children: [Totals, Totals];
}

/** The first `cut` bins of `order` go left, and with them perhaps the missing bin. */
interface Candidate {
  feature: number;
  order: Uint16Array;
  cut: number;
  withMissing: boolean;
  score: number;
  left: Totals;
}

const NOTHING: Totals = { residual: 0, hessian: 0, size: 0 };
/** A smaller gain, relative to the node's score, is rounding error. */
const NOISE = 1e-13;
const timesLog = (x: number): number => (x > 0 ? x * Math.log2(x) : 0);

/** Finds a node's best split from its histogram. */
export class Splitter {
  private readonly offsets: number[];
  /** For each feature, room to list its bins. */
  private readonly orders: Uint16Array[];
  private readonly keys: Float64Array;
  private readonly penalty: number;
  private readonly entropy: boolean;
  private readonly sizeAt: number;
  private readonly gainPerScore: number;

  constructor(
    private readonly bins: readonly FeatureBins[],
    private readonly objective: Objective,
    private readonly rules: SplitRules,
  ) {
    const { residualUnit, hessianUnit, scale } = objective;
    this.offsets = histogramOffsets(bins);
    this.orders = bins.map(({ count }) => new Uint16Array(count));
    this.keys = new Float64Array(bins.reduce((most, { count }) => Math.max(most, count), 0));
    this.penalty = rules.regLambda * hessianUnit;
    this.entropy = rules.impurity === 'entropy';
    // Without weights, the squared loss has a hessian of 1 for each draw. The logistic loss is never drawn with replacement.
    this.sizeAt = objective.loss === 'squared' && !objective.weighted ? HESSIAN : ROWS;
    const variance = (scale / residualUnit) ** 2 * hessianUnit;
    this.gainPerScore = { variance, gini: 2 * variance, entropy: 1 }[rules.impurity];
  }

  totalsOf(histogram: Histogram): Totals {
    const totals = { ...NOTHING };
    for (let at = 0; at < this.offsets[1]; at += BIN_WIDTH) {
      totals.residual += histogram[at + RESIDUAL];
      totals.hessian += histogram[at + HESSIAN];
      totals.size += histogram[at + this.sizeAt];
    }
    return totals;
  }

  /** The step that lowers the rows' loss most, in the objective's scaled units. */
  stepOf({ residual, hessian }: Totals): number {
    const { residualUnit, hessianUnit } = this.objective;
    return residual / residualUnit / ((hessian + this.penalty) / hessianUnit);
  }

  /** Tries `featuresPerNode` of the features, in their order. One that cannot split this node does not count. */
  find(histogram: Histogram, totals: Totals, features: number[]): (Split & { used: number }) | null {
    const { featuresPerNode, minInfoGain } = this.rules;
    let best: Candidate | null = null;
    let used = 0;
    for (let tried = 0; used < features.length && tried < featuresPerNode; used++) {
      const feature = features[used];
      const candidate = this.bins[feature].edges
        ? this.bestByValue(histogram, totals, feature)
        : this.bestByLevel(histogram, totals, feature);
      if (candidate) tried++;
      if (candidate && (!best || candidate.score > best.score)) best = candidate;
    }
    if (!best) return null;
    const before = this.score(totals.residual, totals.hessian);
    const gain = Math.min((best.score - before) * this.gainPerScore, Number.MAX_VALUE);
    if (best.score - before <= NOISE * Math.abs(before) || gain < minInfoGain * totals.size) return null;
    return { ...this.describe(best, histogram, totals, gain), used };
  }

  /** Minus the rows' summed impurity, but for a term that no split changes. */
  private score(residual: number, hessian: number): number {
    if (!this.entropy) return (residual * residual) / (hessian + this.penalty);
    const positives = residual / this.objective.residualUnit;
    const all = hessian / this.objective.hessianUnit;
    return timesLog(positives) + timesLog(all - positives) - timesLog(all);
  }

  /** The bins, other than the missing one, that hold at least `size` rows. */
  private listBins(histogram: Histogram, feature: number, size: number): Uint16Array {
    const order = this.orders[feature];
    const first = this.offsets[feature] + this.sizeAt;
    let length = 0;
    for (let bin = MISSING_BIN + 1; bin < order.length; bin++) {
      order[length] = bin;
      length += Number(histogram[first + bin * BIN_WIDTH] >= size);
    }
    return order.subarray(0, length);
  }

  private bestByValue(histogram: Histogram, totals: Totals, feature: number): Candidate | null {
    const order = this.listBins(histogram, feature, 1);
    const missingRight = this.scan(histogram, totals, feature, order, NOTHING);
    const at = this.offsets[feature] + MISSING_BIN * BIN_WIDTH;
    const size = histogram[at + this.sizeAt];
    if (size === 0) return missingRight;
    const missing = { residual: histogram[at + RESIDUAL], hessian: histogram[at + HESSIAN], size };
    return better(missingRight, this.scan(histogram, totals, feature, order, missing));
  }

  /** The best subset of levels is a run from one end, once they are sorted by their mean (Fisher, 1958). */
  private bestByLevel(histogram: Histogram, totals: Totals, feature: number): Candidate | null {
    const { keys } = this;
    const order = this.listBins(histogram, feature, this.rules.minInstancesPerLevel);
    let listed = 0;
    for (const bin of order) {
      const at = this.offsets[feature] + bin * BIN_WIDTH;
      keys[bin] = histogram[at + RESIDUAL] / (histogram[at + HESSIAN] + this.penalty);
      listed += histogram[at + this.sizeAt];
    }
    order.sort((a, b) => keys[a] - keys[b] || a - b);
    const lowLeft = this.scan(histogram, totals, feature, order, NOTHING);
    if (listed === totals.size) return lowLeft;
    return better(lowLeft, this.scan(histogram, totals, feature, order.toReversed(), NOTHING));
  }

  private scan(
    histogram: Histogram,
    totals: Totals,
    feature: number,
    order: Uint16Array,
    start: Totals,
  ): Candidate | null {
    const least = this.rules.minInstancesPerNode;
    const first = this.offsets[feature];
    const left = { ...start };
    let { residual, hessian, size } = start;
    let [cut, best] = [0, -Infinity];
    for (let i = 0; i < order.length; i++) {
      const at = first + order[i] * BIN_WIDTH;
      residual += histogram[at + RESIDUAL];
      hessian += histogram[at + HESSIAN];
      size += histogram[at + this.sizeAt];
      if (size < least) continue;
      if (totals.size - size < least) break;
      const score =
        this.score(residual, hessian) + this.score(totals.residual - residual, totals.hessian - hessian);
      if (score <= best) continue;
      best = score;
      cut = i + 1;
      left.residual = residual;
      left.hessian = hessian;
      left.size = size;
    }
    return cut ? { feature, order, cut, withMissing: start.size > 0, score: best, left } : null;
  }

  private describe(candidate: Candidate, histogram: Histogram, totals: Totals, gain: number): Split {
    const { feature, order, cut, left } = candidate;
    const { count, edges } = this.bins[feature];
    const right = {
      residual: totals.residual - left.residual,
      hessian: totals.hessian - left.hessian,
      size: totals.size - left.size,
    };
    const sides = new Uint8Array(count).fill(1);
    const sizeOf = (bin: number): number => histogram[this.offsets[feature] + bin * BIN_WIDTH + this.sizeAt];
    // Where the node has no missing value to learn from, one follows the majority.
    if (edges) {
      const last = cut < order.length ? (order[cut - 1] + order[cut] - 1) >> 1 : count - 1;
      const missingLeft = sizeOf(MISSING_BIN) > 0 ? candidate.withMissing : left.size >= right.size;
      sides.fill(0, 0, last + 1)[MISSING_BIN] = missingLeft ? 0 : 1;
      const threshold = edges.at(last - 1) ?? Number.MAX_VALUE;
      return { feature, sides, threshold, levels: null, gain, children: [left, right] };
    }
    // Missing values and unlisted levels always go right, which keeps the lists of levels short.
    const swap = left.size > right.size && order.reduce((sum, bin) => sum + sizeOf(bin), 0) === totals.size;
    const listed = (swap ? order.slice(cut) : order.slice(0, cut)).sort();
    for (const bin of listed) sides[bin] = 0;
    const levels = Array.from(listed, (bin) => bin - 1);
    return { feature, sides, threshold: 0, levels, gain, children: swap ? [right, left] : [left, right] };
  }
}

function better(first: Candidate | null, second: Candidate | null): Candidate | null {
  return second && (!first || second.score > first.score) ? second : first;
}
