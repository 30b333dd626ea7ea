import { rankAmong } from '../trees/histograms/binning';
import type { Feature } from '../frame';
import { LEAF, type Tree } from '../predictor';

/** A lane is a signed byte for each row of a block, and a split is `lane > cut`. */
export interface Test {
  lane: number;
  cut: number;
}

export const NEVER: Test = { lane: 0, cut: 127 };

/** The thresholds that one lane can tell apart. */
const LANE_SPAN = 255;

/** How a feature's values become codes, and its codes lanes. The last code is that of a missing value. */
export interface Coding {
  /** The thresholds at which the trees split a number, ascending. Its code is how many are below it. */
  edges: Float64Array | null;
  missing: number;
  /** For each of the feature's lanes, its byte for each code. */
  lanes: Map<string, { lane: number; table: Int8Array }>;
}

/** Those at which the trees split each feature, ascending. */
export function thresholdsByFeature(features: readonly Feature[], trees: readonly Tree[]): Float64Array[] {
  const thresholds = features.map(() => new Set<number>());
  for (const { feature, threshold } of trees) {
    for (let node = 0; node < feature.length; node++)
      if (feature[node] !== LEAF) thresholds[feature[node]].add(threshold[node]);
  }
  return thresholds.map((own) => Float64Array.from(own).sort());
}

/** Turns every split, on a number or on levels, with missing values going either way, into a test on bytes. */
export class Lanes {
  readonly codings: Coding[];
  count = 0;

  constructor(features: readonly Feature[], trees: readonly Tree[]) {
    const thresholds = thresholdsByFeature(features, trees);
    this.codings = features.map((feature, i) =>
      feature.kind === 'category'
        ? { edges: null, missing: feature.levels.length, lanes: new Map() }
        : { edges: thresholds[i], missing: thresholds[i].length + 1, lanes: new Map() },
    );
  }

  testOf(tree: Tree, node: number): Test {
    const coding = this.codings[tree.feature[node]];
    const missingLeft = tree.missingLeft[node];
    if (!coding.edges) {
      const levels = tree.levels[node] ?? [];
      const lane = this.laneFor(coding, missingLeft, levels.join(), (table) => {
        table.fill(1);
        for (const level of levels) table[level] = 0;
      });
      return { lane, cut: 0 };
    }
    const rank = rankAmong(coding.edges, tree.threshold[node]);
    const base = rank - (rank % LANE_SPAN);
    const lane = this.laneFor(coding, missingLeft, String(base), (table) => {
      table.set(table.map((_, code) => Math.min(Math.max(code - base, 0), LANE_SPAN) - 128));
    });
    return { lane, cut: rank - base - 128 };
  }

  private laneFor(
    coding: Coding,
    missingLeft: boolean,
    name: string,
    fill: (table: Int8Array) => void,
  ): number {
    const key = `${missingLeft} ${name}`;
    const known = coding.lanes.get(key);
    if (known) return known.lane;
    const table = new Int8Array(coding.missing + 1);
    fill(table);
    table[coding.missing] = missingLeft ? -128 : 127;
    coding.lanes.set(key, { lane: this.count, table });
    return this.count++;
  }
}
