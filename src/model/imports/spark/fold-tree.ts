import { z } from 'zod';
import type { Tree } from '../../../ml/predictor';
import type { BoundSlot } from './bind-features';
import type { SavedStage } from './saved-stage';
import { cutAt, cutsAround } from './slots';
import { type Branch, everyValue, flatten, type Range, splitSteps } from './tree-builder';

/** Spark's own limit. */
const MAX_DEPTH = 30;
const NONE = -1;

export const nodeSchema = z.object({
  id: z.int(),
  prediction: z.number(),
  impurityStats: z.array(z.number()),
  /** -1 in a model that Spark 2 fitted, which kept no such count. */
  rawCount: z.coerce.number().min(NONE),
  gain: z.number(),
  leftChild: z.int(),
  rightChild: z.int(),
  split: z.object({
    featureIndex: z.int(),
    leftCategoriesOrThreshold: z.array(z.number()),
    numCategories: z.int(),
  }),
});
export type SparkNode = z.infer<typeof nodeSchema>;

/** Spark tests the shorter of its two lists of categories, so a value in neither goes with the longer. */
function leftTest({ leftCategoriesOrThreshold: listed, numCategories }: SparkNode['split']) {
  if (numCategories === NONE) return (value: number) => value <= listed[0];
  const left = new Set(listed);
  const strangersGoLeft = listed.length > Math.floor(numCategories / 2);
  const isCategory = (value: number): boolean =>
    Number.isInteger(value) && value >= 0 && value < numCategories;
  return (value: number) => (isCategory(value) ? left.has(value) : strangersGoLeft);
}

function cutsOf(slot: Exclude<BoundSlot, { kind: 'category' }>, split: SparkNode['split']): number[] {
  if (slot.kind === 'steps') return slot.cuts;
  if (split.numCategories === NONE) return cutAt(slot, split.leftCategoriesOrThreshold[0]);
  return cutsAround(slot.at, [...Array(split.numCategories).keys()]);
}

/** Rewrites the splits of a model's trees from positions in its vector to the features behind them. */
export class TreeFolder {
  /** A set of numbers takes several thresholds, each with its own copy of a subtree. This bounds the growth. */
  private nodesLeft = 5_000_000;

  constructor(
    private readonly stage: SavedStage,
    private readonly slots: BoundSlot[],
  ) {}

  fold(nodes: SparkNode[], leafValue: (leaf: SparkNode) => number): Tree {
    const byId = new Map(nodes.map((node) => [node.id, node]));
    const visit = (id: number, depth: number, ranges: ReadonlyMap<number, Range>, share: number): Branch => {
      const node = this.checked(byId.get(id), depth);
      if (node.leftChild === NONE) return { value: leafValue(node), weight: node.rawCount * share };
      const slot = this.slots[node.split.featureIndex];
      const { feature } = slot;
      const goesLeft = leftTest(node.split);
      const childAt = (x: number): number => (goesLeft(slot.at(x)) ? node.leftChild : node.rightChild);
      const branch =
        slot.kind === 'category'
          ? splitLevels(node, slot, childAt, (child) => visit(child, depth + 1, ranges, share))
          : splitSteps(
              { feature, cuts: cutsOf(slot, node.split), outcomeAt: childAt },
              ranges.get(feature) ?? everyValue,
              (child, range, part) =>
                visit(child, depth + 1, new Map(ranges).set(feature, range), share * part),
            );
      if ('gain' in branch) branch.gain += Math.max(node.gain, 0) * node.rawCount * share;
      return branch;
    };
    return flatten(visit(0, 0, new Map(), 1));
  }

  private checked(node: SparkNode | undefined, depth: number): SparkNode {
    if (!node || depth > MAX_DEPTH) throw this.stage.refuse('its nodes do not form a tree');
    if (this.nodesLeft-- === 0) throw this.stage.refuse('its trees are too large');
    if (node.leftChild === NONE) return node;
    const { featureIndex, leftCategoriesOrThreshold: listed, numCategories } = node.split;
    const fits = numCategories === NONE ? listed.length === 1 : numCategories > 0 && numCategories <= 2 ** 16;
    if (!fits || !this.slots[featureIndex])
      throw this.stage.refuse(`the split at node ${node.id} is invalid`);
    return node;
  }
}

/** The side with fewer levels goes left, so that a split on a one-hot slot lists one level and not the rest. */
function splitLevels(
  { leftChild, rightChild }: SparkNode,
  { feature, levelCount }: Extract<BoundSlot, { kind: 'category' }>,
  childAt: (level: number) => number,
  branchFor: (child: number) => Branch,
): Branch {
  const all = [...Array(levelCount).keys()];
  const [fewer, more] = [leftChild, rightChild]
    .map((child) => ({ child, levels: all.filter((level) => childAt(level) === child) }))
    .sort((a, b) => a.levels.length - b.levels.length);
  return {
    feature,
    threshold: 0,
    levels: fewer.levels,
    missingLeft: childAt(NaN) === fewer.child,
    left: branchFor(fewer.child),
    right: branchFor(more.child),
    gain: 0,
  };
}
