import { MISSING_BIN, type FeatureBins } from '../histograms/binning';
import {
  BIN_WIDTH,
  HESSIAN,
  histogramOffsets,
  RESIDUAL,
  ROWS,
  type Histogram,
} from '../histograms/histogram';
import {
  SplitScorer,
  sizeIsHessian,
  type BestCut,
  type SplitRules,
  type Totals,
} from '../histograms/split-scorer';
import type { ShardSpec } from './shard';

type Found = Omit<BestCut, 'used'>;

/** The best run of bins from the start of an order. */
interface Run {
  count: number;
  score: number;
  left: Totals;
}

const NOTHING: Totals = { residual: 0, hessian: 0, size: 0 };

function better<Best extends { score: number }>(first: Best | null, second: Best | null): Best | null {
  return second && (!first || second.score > first.score) ? second : first;
}

/** The plain statement of the search for a node's best split. The kernels must find the same one. */
export class Splitter {
  private readonly bins: readonly FeatureBins[];
  private readonly signs: number[];
  private readonly rules: SplitRules;
  private readonly offsets: number[];
  private readonly scorer: SplitScorer;
  private readonly sizeAt: number;

  constructor({ bins, signs, objective, rules }: ShardSpec) {
    [this.bins, this.signs, this.rules] = [bins, signs, rules];
    this.offsets = histogramOffsets(bins);
    this.scorer = new SplitScorer(objective, rules);
    this.sizeAt = sizeIsHessian(objective) ? HESSIAN : ROWS;
  }

  /** Tries `featuresPerNode` of the features, in their order. One that cannot split this node does not count. */
  find(histogram: Histogram, totals: Totals, features: readonly number[]): BestCut | null {
    let best: Found | null = null;
    let used = 0;
    for (let tried = 0; used < features.length && tried < this.rules.featuresPerNode; used++) {
      const feature = features[used];
      const bins = this.totalsByBin(histogram, feature);
      const found = this.bins[feature].edges
        ? this.bestThreshold(bins, totals, this.signs[feature])
        : this.bestLevels(bins, totals);
      if (found) tried++;
      best = better(best, found && { feature, ...found });
    }
    return best && { ...best, used };
  }

  private totalsByBin(histogram: Histogram, feature: number): Totals[] {
    return Array.from({ length: this.bins[feature].count }, (_, bin) => {
      const at = this.offsets[feature] + bin * BIN_WIDTH;
      return {
        residual: histogram[at + RESIDUAL],
        hessian: histogram[at + HESSIAN],
        size: histogram[at + this.sizeAt],
      };
    });
  }

  private bestThreshold(bins: Totals[], totals: Totals, sign: number): Omit<Found, 'feature'> | null {
    const order = listBins(bins, 1);
    const missing = bins[MISSING_BIN];
    const missingRight = this.scan(bins, totals, order, NOTHING, sign);
    const run =
      missing.size > 0 ? better(missingRight, this.scan(bins, totals, order, missing, sign)) : missingRight;
    if (!run) return null;
    const [lastBin, nextBin = 0] = order.slice(run.count - 1);
    return {
      ...run,
      cut: { lastBin, nextBin, withMissing: run !== missingRight, missingSize: missing.size },
    };
  }

  /** The best subset of levels is a run from one end, once they are sorted by their mean (Fisher, 1958). */
  private bestLevels(bins: Totals[], totals: Totals): Omit<Found, 'feature'> | null {
    const means = bins.map(({ residual, hessian }) =>
      Math.fround(residual / (hessian + this.scorer.penalty)),
    );
    const order = listBins(bins, this.rules.minInstancesPerLevel).sort(
      (a, b) => means[a] - means[b] || a - b,
    );
    const listedSize = order.reduce((sum, bin) => sum + bins[bin].size, 0);
    const lowLeft = this.scan(bins, totals, order, NOTHING);
    const run =
      listedSize < totals.size
        ? better(lowLeft, this.scan(bins, totals, order.toReversed(), NOTHING))
        : lowLeft;
    if (run !== lowLeft) order.reverse();
    return run && { ...run, cut: { order: Uint16Array.from(order), count: run.count, listedSize } };
  }

  private scan(bins: Totals[], totals: Totals, order: number[], start: Totals, sign = 0): Run | null {
    const { scorer, rules } = this;
    let { residual, hessian, size } = start;
    let best: Run | null = null;
    for (let i = 0; i < order.length; i++) {
      residual += bins[order[i]].residual;
      hessian += bins[order[i]].hessian;
      size += bins[order[i]].size;
      if (size < rules.minInstancesPerNode) continue;
      if (totals.size - size < rules.minInstancesPerNode) break;
      const left = { residual, hessian, size };
      // A split in the wrong order never wins, but its feature counts as tried.
      const score = scorer.keepsOrder(sign, left, totals)
        ? scorer.of(residual, hessian) + scorer.of(totals.residual - residual, totals.hessian - hessian)
        : -Infinity;
      if (!best || score > best.score) best = { count: i + 1, score, left };
    }
    return best;
  }
}

/** The bins, other than the missing one, that hold at least `size` rows. */
function listBins(bins: Totals[], size: number): number[] {
  return [...bins.keys()].filter((bin) => bin !== MISSING_BIN && bins[bin].size >= size);
}
