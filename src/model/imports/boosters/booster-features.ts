import { InvalidInput, quote, quoteAll, TooLarge, Unprocessable } from '../../../common/errors';
import { positionsOf } from '../../../common/positions';
import { areBooleans } from '../../../data/values/booleans';
import { literalCategory } from '../../../data/values/categories';
import { compactNotation, type Notation } from '../../../data/values/notation';
import { isPlainNumber } from '../../../data/values/numbers';
import { LEAF, type Tree } from '../../../ml/predictor';
import type { ModelFile } from '../../model-file';
import { needsOption, queryOption } from '../../import-options';
import { type Booster, type BoosterInput, damaged } from './booster';
import { largestUpToAsSingle } from './floats';
import { assignCategoryLists } from './lightgbm-categories';

/** Stands for every code that no split lists. */
const OTHER_LEVEL = '(other)';
/** A threshold on an ordered category becomes a list of levels. This bounds what all such lists hold. */
const MAX_LISTED_LEVELS = 20_000_000;

export interface BoundFeature {
  feature: ModelFile['features'][number];
  notation?: Notation;
  /** For a category with no names: the level of each code. With names, a code is its own level. */
  levelOfCode?: ReadonlyMap<number, number>;
}

const treesOf = ({ sums }: Booster): Tree[] => sums.flatMap(({ trees }) => trees);

/** By feature: the codes that its splits list. */
function codesInSplits(booster: Booster): (Set<number> | undefined)[] {
  const found = booster.inputs.map((): Set<number> | undefined => undefined);
  for (const { feature, levels } of treesOf(booster)) {
    feature.forEach((index, node) => {
      if (index !== LEAF && !(index in found)) throw damaged(booster.library, 'a split has no feature');
      for (const code of levels[node] ?? []) (found[index] ??= new Set()).add(code);
    });
  }
  return found;
}

function namedCategory(name: string, names: string[], codes: number[], hasOther: boolean): BoundFeature {
  const levels = names.map((each) => literalCategory(each.trim()));
  if (new Set(levels).size < levels.length) {
    throw new Unprocessable(
      `Two categories of ${quote(name)} are equal, or differ only in the spaces around them. Merge them, and fit the model again.`,
    );
  }
  const beyond = codes.find((code) => code >= levels.length);
  if (beyond !== undefined) {
    throw InvalidInput.about(
      'categories',
      `${quote(name)} has ${levels.length} categories, but the model uses the code ${beyond}. List them all, in the order of their codes.`,
    );
  }
  const notation = { literal: !levels.every(isPlainNumber), boolean: areBooleans(levels) };
  return { feature: { name, kind: 'category', levels, codes: hasOther ? 'listed' : 'any' }, notation };
}

function codedCategory(name: string, codes: number[], hasOther: boolean): BoundFeature {
  const levels = [...codes.map(String), ...(hasOther ? [OTHER_LEVEL] : [])];
  return {
    feature: { name, kind: 'category', levels, otherLevel: hasOther ? codes.length : undefined },
    levelOfCode: positionsOf(codes),
  };
}

/** Makes a feature of each input. `mapping` gives categories' names by feature, in place of the file's. */
export function bindInputs(
  booster: Booster,
  names: string[],
  mapping: Map<string, string[]>,
  missing: string[],
): BoundFeature[] {
  const given = new Map(
    [...mapping].map(([name, list]) => [names.includes(name) ? name : name.replaceAll(' ', '_'), list]),
  );
  const unknown = [...given.keys()].find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw InvalidInput.about(
      'categories',
      `The model has no feature ${quote(unknown)}. It has ${quoteAll(names)}.`,
    );
  }
  const inSplits = codesInSplits(booster);
  const asked = names.map((name) => given.get(name));
  const lists = assignCategoryLists(booster.inputs, booster.categoryLists ?? [], asked);
  function bind(input: BoosterInput, index: number): BoundFeature {
    const name = names[index];
    const codes = [...new Set([...(inSplits[index] ?? []), ...(input.codes ?? [])])].sort((a, b) => a - b);
    const categories = lists[index] ?? input.names;
    // To XGBoost, and in an ordered category, a code beyond the list is not a missing value.
    if (categories)
      return namedCategory(name, categories, codes, booster.unseenIsNotMissing || !input.isCategorical);
    if (input.namesFault) {
      throw needsOption(
        'categories',
        `The categories of ${quote(name)} cannot be read: ${input.namesFault}. Give them in the order of their codes, with ${queryOption('categories')}{${quote(name)}:["first","second"]}.`,
      );
    }
    if (input.isCategorical || inSplits[index]) return codedCategory(name, codes, booster.unseenIsNotMissing);
    return {
      feature: { name, kind: 'number' },
      notation: { boolean: input.isBoolean, missing: input.missing },
    };
  }
  return booster.inputs.map(bind).map((bound) => {
    const codes = [...(bound.notation?.missing ?? []), ...missing];
    return {
      ...bound,
      notation: compactNotation({ ...bound.notation, missing: codes.length > 0 ? codes : undefined }),
    };
  });
}

/** Rewrites the booster's splits from the library's codes to the features' levels. */
export function recodeSplits(booster: Booster, bound: BoundFeature[]): void {
  let listed = 0;
  for (const tree of treesOf(booster)) {
    tree.feature.forEach((index, node) => {
      if (index === LEAF) return;
      const { feature, levelOfCode } = bound[index];
      const codes = tree.levels[node];
      if (codes)
        tree.levels[node] = codes.map((code) => levelOfCode?.get(code) ?? code).sort((a, b) => a - b);
      if (feature.kind === 'number' && booster.inputs[index].isSingle)
        tree.threshold[node] = largestUpToAsSingle(tree.threshold[node]);
      if (codes || feature.kind === 'number') return;
      if (levelOfCode)
        throw damaged(booster.library, `${quote(feature.name)} is split both as a number and as a category`);
      const length = Math.max(0, Math.min(feature.levels.length, Math.floor(tree.threshold[node]) + 1));
      if ((listed += length) > MAX_LISTED_LEVELS) {
        throw new TooLarge(
          `${quote(feature.name)} has too many ordered categories to be served by name. Fit the model on their codes.`,
        );
      }
      tree.levels[node] = Array.from({ length }, (_, level) => level);
      tree.threshold[node] = 0;
    });
  }
}
