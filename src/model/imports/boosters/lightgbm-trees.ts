import type { Tree } from '../../../ml/predictor';
import { LARGEST_NUMBER } from '../../input-reader';
import { type BoosterNode, buildTree, damaged, unknownField, unsupported } from './booster';
import { clampToFinite, previousDouble } from './floats';

/** LightGBM reads any value up to this size as zero. */
export const ZERO_LIMIT = Math.fround(1e-35);

/** The bits of `decision_type`. Those above them give the kind of missing value. */
const CATEGORICAL = 1;
const DEFAULT_LEFT = 2;
const missingKinds = ['none', 'zero', 'nan'] as const;

/** By feature: which kinds of missing value its splits have, and whether one sends zero away from its neighbours. */
export interface MissingUse {
  nan: Set<number>;
  divertsZero: Set<number>;
}

export type Fields = Map<string, string>;

const treeFields = new Set([
  ...['num_leaves', 'num_cat', 'split_feature', 'split_gain', 'threshold', 'decision_type', 'left_child'],
  ...['right_child', 'leaf_value', 'leaf_weight', 'leaf_count', 'internal_value', 'internal_weight'],
  ...['internal_count', 'cat_boundaries', 'cat_threshold', 'is_linear', 'shrinkage'],
]);

export function requireKnownFields(fields: Fields, known: ReadonlySet<string>): void {
  for (const field of fields.keys()) if (!known.has(field)) throw unknownField('lightgbm', field);
}

function listOf(fields: Fields, key: string, length: number): number[] {
  const texts = length === 0 ? [] : (fields.get(key) ?? '').split(' ');
  const values = texts.map((text) => (text === '' ? NaN : Number(text.replace('inf', 'Infinity'))));
  if (values.length !== length || values.includes(NaN))
    throw damaged('lightgbm', `a tree's ${key} is not ${length} numbers`);
  return values;
}

/** Each categorical split's codes, from the bits of its 32-bit words. */
function categorySets(fields: Fields): number[][] {
  const count = Number(fields.get('num_cat') ?? 0);
  if (!count) return [];
  const bounds = listOf(fields, 'cat_boundaries', count + 1);
  const words = listOf(fields, 'cat_threshold', bounds[count]);
  if (bounds.some((bound, i) => bound < (bounds[i - 1] ?? 0)))
    throw damaged('lightgbm', "a tree's cat_boundaries are out of order");
  return bounds.slice(1).map((end, set) => {
    const codes: number[] = [];
    words.slice(bounds[set], end).forEach((word, i) => {
      for (let bit = 0; bit < 32 && word >>> bit; bit++) if ((word >>> bit) & 1) codes.push(32 * i + bit);
    });
    return codes;
  });
}

/** The threshold under which the values next to zero go where zero goes. */
function aroundZero(threshold: number): number {
  // The decoder gives an infinite value as its largest number, which must stay above every finite threshold.
  if (threshold >= LARGEST_NUMBER && threshold < Infinity) return previousDouble(LARGEST_NUMBER);
  if (Math.abs(threshold) > ZERO_LIMIT) return clampToFinite(threshold);
  return threshold < 0 ? previousDouble(-ZERO_LIMIT) : ZERO_LIMIT;
}

/** Without a kind of missing value, NaN is read as zero. With the kind `zero`, both take the default side. */
function missingGoesLeft(decision: number, feature: number, threshold: number, use: MissingUse): boolean {
  const kind = missingKinds[(decision >> 2) & 3];
  const [zeroLeft, defaultLeft] = [threshold >= 0, (decision & DEFAULT_LEFT) !== 0];
  if (kind === 'none') return zeroLeft;
  if (defaultLeft !== zeroLeft) (kind === 'zero' ? use.divertsZero : use.nan).add(feature);
  return defaultLeft;
}

/** `factor` multiplies the leaves, for a forest's average. A leaf's id is the complement of its index. */
export function readLightgbmTree(fields: Fields, factor: number, use: MissingUse): Tree {
  if (Number(fields.get('is_linear') ?? 0))
    throw unsupported('lightgbm', 'linear trees', 'Fit it with linear_tree=False.');
  requireKnownFields(fields, treeFields);
  const leaves = Number(fields.get('num_leaves'));
  if (!(leaves >= 1)) throw damaged('lightgbm', 'a tree has no leaves');
  const values = listOf(fields, 'leaf_value', leaves);
  const leafCounts = leaves > 1 ? listOf(fields, 'leaf_count', leaves) : [1];
  const [features, gains, thresholds, decisions, lefts, rights, counts] = [
    ...[
      'split_feature',
      'split_gain',
      'threshold',
      'decision_type',
      'left_child',
      'right_child',
      'internal_count',
    ],
  ].map((key) => listOf(fields, key, leaves - 1));
  const other = decisions.find((decision) => !(decision >> 2 in missingKinds));
  if (other !== undefined) throw unknownField('lightgbm', `decision_type=${other}`);
  const sets: (number[] | undefined)[] = categorySets(fields);
  return buildTree('lightgbm', leaves > 1 ? 0 : ~0, (id): BoosterNode | undefined => {
    if (id < 0)
      return -id - 1 in values ? { value: factor * values[~id], weight: leafCounts[~id] } : undefined;
    if (!(id in features)) return undefined;
    const [feature, threshold] = [features[id], thresholds[id]];
    const split = {
      feature,
      weight: counts[id],
      gain: clampToFinite(gains[id]),
      left: lefts[id],
      right: rights[id],
    };
    if (!(decisions[id] & CATEGORICAL)) {
      return {
        ...split,
        threshold: aroundZero(threshold),
        missingLeft: missingGoesLeft(decisions[id], feature, threshold, use),
      };
    }
    // Each set is one split's own. Sharing one could make a small file into a huge model.
    const codes = sets[threshold];
    if (codes) sets[threshold] = undefined;
    return codes && { ...split, threshold: 0, codes, missingLeft: false };
  });
}
