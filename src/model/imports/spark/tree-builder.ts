import { LEAF, type Tree } from '../../../ml/predictor';

export interface Leaf {
  value: number;
  weight: number;
}

export interface Split {
  feature: number;
  threshold: number;
  levels: number[] | null;
  missingLeft: boolean;
  left: Branch;
  right: Branch;
  gain: number;
}

export type Branch = Leaf | Split;

/** The values of a number feature that can reach a node: `above < x <= upTo`, and perhaps the missing one. */
export interface Range {
  above: number;
  upTo: number;
  missing: boolean;
}

export const everyValue: Range = { above: -Infinity, upTo: Number.MAX_VALUE, missing: true };

/** What happens to a number feature's values: one outcome from just above a cut to the next. */
export interface Steps {
  feature: number;
  cuts: number[];
  outcomeAt: (x: number) => number;
}

type Piece = Range & { outcome: number };

/** The longest runs of one outcome within a range. The missing value joins a run with its outcome, or has its own. */
function piecesOf({ cuts, outcomeAt }: Steps, range: Range): Piece[] {
  const pieces: Piece[] = [];
  let above = range.above;
  for (const upTo of [...cuts.filter((cut) => cut < range.upTo), range.upTo]) {
    if (upTo <= above) continue;
    const outcome = outcomeAt(upTo);
    const last = pieces.at(-1);
    if (last?.outcome === outcome) last.upTo = upTo;
    else pieces.push({ above, upTo, missing: false, outcome });
    above = upTo;
  }
  if (range.missing) {
    const outcome = outcomeAt(NaN);
    const home = pieces.find((piece) => piece.outcome === outcome);
    if (home) home.missing = true;
    else pieces.push({ above: range.upTo, upTo: range.upTo, missing: true, outcome });
  }
  return pieces;
}

/**
 * Threshold splits that lead each value in the range to the branch for its outcome. An outcome that has several
 * runs gets a branch for each, and `share` says how to divide its weight among them.
 */
export function splitSteps(
  steps: Steps,
  range: Range,
  branchFor: (outcome: number, range: Range, share: number) => Branch,
): Branch {
  const all = piecesOf(steps, range);
  const runs = new Map<number, number>();
  for (const { outcome } of all) runs.set(outcome, (runs.get(outcome) ?? 0) + 1);
  function halve(pieces: Piece[]): Branch {
    if (pieces.length === 1) return branchFor(pieces[0].outcome, pieces[0], 1 / runs.get(pieces[0].outcome)!);
    const lower = pieces.slice(0, pieces.length >> 1);
    return {
      feature: steps.feature,
      threshold: lower[lower.length - 1].upTo,
      levels: null,
      missingLeft: lower.some((piece) => piece.missing),
      left: halve(lower),
      right: halve(pieces.slice(lower.length)),
      gain: 0,
    };
  }
  return halve(all);
}

export function flatten(root: Branch): Tree {
  const tree: Tree = {
    ...{ feature: [], threshold: [], levels: [], missingLeft: [] },
    ...{ left: [], right: [], value: [], weight: [], gain: [] },
  };
  function add(branch: Branch): number {
    const split = 'feature' in branch ? branch : undefined;
    const node = tree.feature.push(split?.feature ?? LEAF) - 1;
    tree.threshold.push(split?.threshold ?? 0);
    tree.levels.push(split?.levels ?? null);
    tree.missingLeft.push(split?.missingLeft ?? false);
    tree.gain.push(split?.gain ?? 0);
    tree.value.push('value' in branch ? branch.value : 0);
    tree.weight.push('weight' in branch ? branch.weight : 0);
    tree.left.push(0);
    tree.right.push(0);
    if (split) {
      tree.left[node] = add(split.left);
      tree.right[node] = add(split.right);
      tree.weight[node] = tree.weight[tree.left[node]] + tree.weight[tree.right[node]];
    }
    return node;
  }
  add(root);
  return tree;
}
