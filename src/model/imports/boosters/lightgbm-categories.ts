import { needsOption, queryOption } from '../../import-options';
import type { BoosterInput } from './booster';

/** The highest code that training saw, or undefined if the input's values cannot be codes. */
function highestCode({ isCategorical, codes = [], range = [0, 0] }: BoosterInput): number | undefined {
  if (isCategorical) return codes.reduce((max, code) => Math.max(max, code), -1);
  // An ordered pandas category is a number to LightGBM: its code.
  return range.every((end) => Number.isInteger(end) && end >= 0) ? range[1] : undefined;
}

interface Assignment {
  fit: number;
  /** How many assignments have that fit. */
  ties: number;
  features: number[];
}

/** Each list's feature, with the lists in order, if one assignment has a greater sum of `fitOf` than all others. */
function bestAssignment(
  inputs: BoosterInput[],
  lists: string[][],
  fitOf: (feature: number, list: string[], usesLast: boolean) => number,
): number[] | undefined {
  const none: Assignment = { fit: -Infinity, ties: 0, features: [] };
  // `best[k]` places the first `k` lists among the features seen so far.
  const best = [{ fit: 0, ties: 1, features: [] }, ...lists.map(() => none)];
  inputs.forEach((input, feature) => {
    const highest = highestCode(input) ?? Infinity;
    for (let k = Math.min(lists.length, feature + 1); k > 0; k--) {
      const [{ fit: before, ties, features }, list] = [best[k - 1], lists[k - 1]];
      if (ties === 0 || highest >= Math.max(1, list.length)) continue;
      const fit = before + fitOf(feature, list, highest === list.length - 1);
      if (fit > best[k].fit) best[k] = { fit, ties, features: [...features, feature] };
      else if (fit === best[k].fit) best[k] = { ...best[k], ties: best[k].ties + ties };
    }
  });
  const { ties, features } = best[lists.length];
  return ties === 1 ? features : undefined;
}

/**
 * `pandas_categorical` lists the names of a frame's categorical columns in order, but does not say which features
 * those are. A list goes to a feature that the request gives the same list for, or else to one that LightGBM took
 * as categorical. That must leave one reading, and the codes that training saw must not speak for another.
 * Gives each feature's list. `given` has those of the request.
 */
export function assignCategoryLists(
  inputs: BoosterInput[],
  lists: string[][],
  given: (string[] | undefined)[],
): (string[] | undefined)[] {
  const byKind = (feature: number, list: string[]): number => {
    const own = given[feature];
    const isSame = own?.length === list.length && own.every((name, code) => name === list[code]);
    return isSame ? 8 : 2 * Number(inputs[feature].isCategorical) + Number(own?.length === list.length);
  };
  const features = bestAssignment(inputs, lists, byKind);
  const byCodes = bestAssignment(
    inputs,
    lists,
    (feature, list, usesLast) => byKind(feature, list) + 4 * Number(usesLast),
  );
  if (features && String(features) === String(byCodes))
    return given.map((own, feature) => own ?? lists[features.indexOf(feature)]);
  if (given.filter(Boolean).length >= lists.length) return given;
  throw needsOption(
    'categories',
    `The LightGBM model lists the categories of ${lists.length} columns, but does not show which columns those are. Give every list with ${queryOption('categories')}{"COLUMN":["first","second"]}.`,
  );
}
