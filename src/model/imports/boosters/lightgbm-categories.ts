import type { BoosterInput } from './booster';

/** What `feature_infos` says of a feature: the codes or the range that training saw, or nothing if it was constant. */
export interface FeatureInfo {
  codes?: number[];
  range?: [number, number];
}

/** How well a list of so many names suits a feature; -Infinity if it cannot be its list. */
function fitOf(input: BoosterInput, { codes, range }: FeatureInfo, size: number): number {
  if (input.isCategorical) {
    const highest = (codes ?? []).reduce((max, code) => Math.max(max, code), -1);
    if (highest >= size) return -Infinity;
    return highest === size - 1 ? 4 : 3;
  }
  if (!range) return size <= 1 ? 2 : 1;
  // An ordered pandas category is a number to LightGBM: its code.
  if (!range.every((end) => Number.isInteger(end) && end >= 0 && end < size)) return -Infinity;
  return range[0] === 0 && range[1] === size - 1 ? 2 : 1;
}

interface Assignment {
  fit: number;
  /** How many assignments have that fit. */
  ties: number;
  features: number[];
}

/**
 * `pandas_categorical` lists the names of a frame's categorical columns in order, but does not say which features
 * those are. Gives each list's feature, or undefined unless one assignment suits the features better than all others.
 */
export function assignCategoryLists(
  inputs: BoosterInput[],
  infos: FeatureInfo[],
  lists: string[][],
): number[] | undefined {
  const none: Assignment = { fit: -Infinity, ties: 0, features: [] };
  // `best[k]` places the first `k` lists among the features seen so far.
  const best = [{ fit: 0, ties: 1, features: [] }, ...lists.map(() => none)];
  inputs.forEach((input, feature) => {
    for (let k = Math.min(lists.length, feature + 1); k > 0; k--) {
      const { fit: before, ties, features } = best[k - 1];
      const fit = before + fitOf(input, infos[feature], lists[k - 1].length);
      if (fit > best[k].fit) best[k] = { fit, ties, features: [...features, feature] };
      else if (fit === best[k].fit && fit > -Infinity) best[k] = { ...best[k], ties: best[k].ties + ties };
    }
  });
  const { ties, features } = best[lists.length];
  return ties === 1 ? features : undefined;
}
