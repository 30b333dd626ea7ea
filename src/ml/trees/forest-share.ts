import type { Tree } from '../predictor';
import { deriveSeed } from '../random';
import { tasks } from '../task';
import { withGrower, type TreeFitRequest } from './growing';
import type { FeatureBins } from './histograms/binning';
import type { Objective } from './histograms/objective';

/** Shares of a probability are rounded down to multiples of its inverse, so that their sum cannot pass 1. */
const SHARE_UNIT = 2 ** 52;

/** Its `params` are the final ones. */
export interface ForestShare extends TreeFitRequest {
  bins: FeatureBins[];
  objective: Objective;
  /** The number of the next tree that nobody has begun, on memory that all who grow this forest share. */
  next: Int32Array;
}

/** Grows trees, by their numbers, until none is left. A tree depends on its number, and not on who grows it. */
export async function growForestShare(share: ForestShare): Promise<Map<number, Tree>> {
  const { examples, params, bins, objective, next, onProgress } = share;
  const [seed, numTrees] = [Number(params.seed), Number(params.numTrees)];
  const sampling = { rate: Number(params.subsamplingRate), replacement: params.bootstrap === true };
  const shareOf = (mean: number): number =>
    tasks[examples.task].hasClasses
      ? Math.floor((Math.min(mean, 1) / numTrees) * SHARE_UNIT) / SHARE_UNIT
      : (objective.centre - objective.origin + mean * objective.scale) / numTrees;
  const trees = new Map<number, Tree>();
  await withGrower(share, { params, bins, objective, sampling, additive: false }, async (grower, set) => {
    for (let i; (i = Atomics.add(next, 0, 1)) < numTrees;) {
      const { root } = set.startTree(deriveSeed(seed, 2 * i), 0);
      trees.set(i, grower.grow(root, deriveSeed(seed, 2 * i + 1), shareOf));
      await onProgress?.((i + 1) / numTrees);
    }
  });
  return trees;
}
