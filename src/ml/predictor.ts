import type { Network } from './network-model';
import type { Link } from './task';

/**
 * `intercept + terms + trees`, summed in float64 in that order. A forest stores its leaves already divided by the
 * number of trees, and boosting already shrunk.
 */
export interface Sum {
  intercept: number;
  terms: Term[];
  trees: Tree[];
}

/** Every fitted or imported model, as plain data: a link of one sum, or of one sum for each class. */
export interface Predictor extends Sum {
  /**
   * `identity`: the sum is the value, or a binary task's probability. `logit`: it is log-odds. `log`: it is the
   * value's logarithm. `softmax`: the classes' probabilities are in proportion to e to the power of their sums.
   * `normalize`: to the sums themselves. `one-vs-rest`: each sum is its own class's log-odds.
   */
  link: Link;
  /** Multiplies each sum before the link, as LightGBM's `sigmoid` does. */
  scale?: number;
  /** With the link `log`: the feature whose logarithm is added last, so that the score is in proportion to it. */
  exposure?: number;
  /** With the link `identity`: the features by which the sum is multiplied, and to which it is then added. */
  unit?: number;
  centre?: number;
  /** Present with the last three links. The predictor's own sum is then empty. */
  perClass?: Sum[];
  /** Each adds to every sum, after its trees. */
  networks?: Network[];
}

/** Adds `coefficient * x`, with `fill` for a missing `x`. */
export interface NumberTerm {
  kind: 'number';
  feature: number;
  coefficient: number;
  fill: number;
  /** The least and the greatest `x` that count. One beyond them counts as the nearer. */
  range?: number[];
  /** What the term adds on average over the training rows; contributions are measured from it. */
  mean: number;
}

/** Adds `coefficients[level]`, or `missing` for a missing or unseen level. */
export interface CategoryTerm {
  kind: 'category';
  feature: number;
  coefficients: number[];
  missing: number;
  mean: number;
}

export type Term = NumberTerm | CategoryTerm;

export const LEAF = -1;

/** Parallel arrays, one entry per node. Node 0 is the root, and a child always comes after its parent. */
export interface Tree {
  /** The feature that the node splits on, or `LEAF`. */
  feature: number[];
  /** A number goes left when `x <= threshold`. 0 at leaves and categorical splits. */
  threshold: number[];
  /** The levels that go left, ascending; all others go right. Null at leaves and numeric splits. */
  levels: (number[] | null)[];
  missingLeft: boolean[];
  /** Children; 0 at leaves. */
  left: number[];
  right: number[];
  /** What a leaf adds to the sum; 0 at splits. */
  value: number[];
  /** The training rows that reached the node. */
  weight: number[];
  /** How much the split lowered the loss, summed over its rows; 0 at leaves. */
  gain: number[];
}

/** A prediction interval: `[value + below(row), value + above(row)]`. */
export interface IntervalPredictor {
  coverage: number;
  /** Whether `below` and `above` are multiples of the value. */
  relative?: boolean;
  below: Predictor;
  above: Predictor;
}

/** A quantile of the target: `slope × value + predictor(row)`, before a row's quantiles are put in order. */
export interface QuantilePredictor {
  level: number;
  slope: number;
  /** A quantile below it is 0. */
  cutoff?: number;
  predictor: Predictor;
}

/** e to this power is exactly 0. */
const LOG_OF_NOTHING = -1000;

/** What an exposure adds to a sum. NaN if it is missing or negative. */
export const offsetOf = (exposure: number): number => (exposure === 0 ? LOG_OF_NOTHING : Math.log(exposure));

export const linksClasses = (link: Link): boolean =>
  link === 'softmax' || link === 'normalize' || link === 'one-vs-rest';

/** One for each score that the predictor gives a row. */
export function sumsOf(predictor: Predictor): Sum[] {
  return predictor.perClass ?? [predictor];
}

export function predictorOf(link: Link, sums: Sum[]): Predictor {
  const bare = sums.map(({ intercept, terms, trees }) => ({ intercept, terms, trees }));
  return linksClasses(link)
    ? { link, intercept: 0, terms: [], trees: [], perClass: bare }
    : { link, ...bare[0] };
}

export function mapSums(predictor: Predictor, change: (sum: Sum, index: number) => Sum): Predictor {
  const { link, networks } = predictor;
  return { ...predictorOf(link, sumsOf(predictor).map(change)), ...(networks && { networks }) };
}

/** The same predictor, for a frame that has its feature `i` at `positions[i]`. */
export function renumberFeatures(predictor: Predictor, positions: readonly number[]): Predictor {
  const moved = <Part extends { feature: number }>(part: Part): Part => ({
    ...part,
    feature: positions[part.feature],
  });
  const networks = predictor.networks?.map((network) => ({ ...network, inputs: network.inputs.map(moved) }));
  return mapSums({ ...predictor, networks }, ({ intercept, terms, trees }) => ({
    intercept,
    terms: terms.map(moved),
    trees: trees.map((tree) => ({
      ...tree,
      feature: tree.feature.map((f) => (f === LEAF ? LEAF : positions[f])),
    })),
  }));
}

/** Turns a row's `width` sums, which start at `at`, into its scores. */
export function applyLink(link: Link, sums: Float64Array, at: number, width: number): void {
  if (link === 'identity') return;
  const end = at + width;
  if (link === 'logit' || link === 'one-vs-rest') {
    for (let i = at; i < end; i++) sums[i] = 1 / (1 + Math.exp(-sums[i]));
    return;
  }
  if (link === 'log') {
    sums[at] = Math.exp(sums[at]);
    return;
  }
  let [highest, total] = [-Infinity, 0];
  for (let i = at; i < end; i++) highest = Math.max(highest, sums[i]);
  for (let i = at; i < end; i++) {
    total += sums[i] = link === 'softmax' ? Math.exp(sums[i] - highest) : Math.max(0, sums[i]);
  }
  for (let i = at; i < end; i++) sums[i] = total === 0 ? 1 / width : sums[i] / total;
}
