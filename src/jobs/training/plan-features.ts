import { InvalidInput, quote, Unprocessable } from '../../common/errors';
import type { Limits } from '../../common/settings';
import type { ColumnProfile } from '../../data/ingestion/summary';
import { requireRecipe } from '../../data/recipes/recipes';
import { isNamedLikeIdentifier } from '../../data/recipes/table/features';
import { LARGEST_NUMBER } from '../../model/input-reader';
import { findColumn, requireColumn } from '../../registry/datasets/columns';
import type { StoredDataset } from '../../registry/datasets/dataset';
import type { ColumnRequest } from '../inputs/column-loader';
import { planDerived } from './plan-derived';
import type { TimePlan } from './plan-time';
import type { Training } from './training-request';

export const LOOKS_LIKE_IDENTIFIER = 'it looks like an identifier. To use it, name it in "features"';
/** A column with more different values than this share of its rows has too few repeats to learn from. */
const MAX_DISTINCT_SHARE = 0.8;
/** A large table's counts of different values are estimates. */
const SETTLED_SHARE = 0.95;
export const IDENTIFIER_SHARE = 0.5;
const MIN_IDENTIFIERS = 20;

export interface LeftOut {
  name: string;
  reason: string;
}

export interface FeatureRequest extends ColumnRequest {
  /** Whether a row may leave it out at prediction. */
  optional?: boolean;
  /** Present if its values are of use only for words or numbers in them. It says why they are of none otherwise. */
  unlessText?: string;
  mayBeIdentifier?: boolean;
  /** It is an identifier if the training rows have at least this many different values for each row. */
  identifierShare?: number;
  /** Its values seldom repeat in the dataset, but may in the training rows. It is then a category like any other. */
  mayRepeat?: boolean;
  isDeclaredCategory?: boolean;
  /** The model reads it whatever its values, as its exposure or for a derived column. */
  isRead?: boolean;
  /** It is read, and is no feature of its own. */
  isHidden?: boolean;
}

export interface FeaturePlan {
  features: FeatureRequest[];
  /** Whether to look for words and units in categories. A recipe that knows its columns has no need to. */
  readsText?: boolean;
  /** The dataset's further columns, which may tell apart rows whose features are the same. */
  otherColumns?: ColumnRequest[];
  leftOut?: LeftOut[];
  warnings: string[];
}

export function requireModest(column: ColumnProfile): void {
  const extreme = [column.min ?? 0, column.max ?? 0].find((value) => Math.abs(value) > LARGEST_NUMBER);
  if (extreme === undefined) return;
  throw new Unprocessable(
    `${quote(column.name)} holds ${extreme}, which is too large to learn from. Remove that row, or rescale the column.`,
  );
}

function requireFeature(dataset: StoredDataset, training: Training, name: string): ColumnProfile {
  const column = requireColumn(dataset, name, 'features');
  if (name !== training.target && !requireRecipe(dataset.recipe).leaks(name, training.target)) return column;
  throw InvalidInput.about(
    'features',
    `${quote(name)} gives ${quote(training.target)} away, so it cannot be a feature. Remove it from "features".`,
  );
}

function checkCategorical(dataset: StoredDataset, { categorical }: Training, names: Set<string>): void {
  for (const name of categorical) {
    const { type } = requireColumn(dataset, name, 'categorical');
    if (names.has(name) && type !== 'datetime') continue;
    const fault = names.has(name)
      ? 'is a time, whose calendar parts are used. Remove it from "categorical"'
      : 'is not a feature. List it in "features" too';
    throw InvalidInput.about('categorical', `${quote(name)} is in "categorical" but ${fault}.`);
  }
}

function requestFor(
  column: ColumnProfile,
  isUsual: boolean,
  dataset: StoredDataset,
  training: Training,
  limits: Limits,
): FeatureRequest {
  const recipe = requireRecipe(dataset.recipe);
  const isDeclaredCategory = training.categorical.includes(column.name);
  const asCategory = column.type === 'category' || recipe.isCategory(column) || isDeclaredCategory;
  const isChosen = training.features !== undefined;
  if (!asCategory) {
    requireModest(column);
    return {
      column,
      asCategory,
      optional: !isUsual || undefined,
      mayBeIdentifier: recipe.infersColumns && !isChosen && column.type === 'number',
    };
  }
  const request = { column, asCategory, isDeclaredCategory };
  if (column.distinct > limits.levels && (!isChosen || hasSentences(column))) {
    const unlessText = `it has more than ${limits.levels} different values (TIPJAR_MAX_LEVELS)`;
    return { ...request, optional: !isChosen || undefined, unlessText };
  }
  if (isUsual) return { ...request, maxLevels: limits.levels };
  const repeats = column.distinct <= MAX_DISTINCT_SHARE * (dataset.rows.kept - column.missing);
  return { ...request, optional: true, unlessText: repeats ? undefined : LOOKS_LIKE_IDENTIFIER };
}

/** Whether a column's commonest values could be words, or numbers with units, to judge by its profile. */
export function hasSentences({ top = [], type }: ColumnProfile): boolean {
  return (
    type === 'category' &&
    (top.length === 0 || top.some(({ value }) => /\s|[\u0e00-\u9fff]|^[\d.,]+\D+$|^\d\d?:\d\d/.test(value)))
  );
}

/**
 * The dataset's profile counts the test rows too, so it only settles a column whose values all differ. For another that
 * may be an identifier, this is the share of different values from which the training rows make it one.
 */
function identifierShareOf(
  column: ColumnProfile,
  { rows }: StoredDataset,
  isSuspect: boolean,
): number | undefined {
  const present = rows.kept - column.missing;
  if (isSuspect)
    return column.distinct > 1 && column.distinct < SETTLED_SHARE * present ? IDENTIFIER_SHARE : undefined;
  const isWhole =
    column.type === 'category' || (Number.isInteger(column.min) && Number.isInteger(column.max));
  return isWhole && isNamedLikeIdentifier(column.name) && column.distinct >= MIN_IDENTIFIERS ? 1 : undefined;
}

/** Marks the features that the model reads for other ends too, and adds such columns as are no features. */
function withReadColumns(
  features: FeatureRequest[],
  read: ColumnProfile[],
  limits: Limits,
): FeatureRequest[] {
  const all = new Map(features.map((request) => [request.column.name, request]));
  for (const column of read) {
    requireModest(column);
    const asCategory = column.type === 'category';
    const request = all.get(column.name) ?? { column, asCategory, maxLevels: limits.levels, isHidden: true };
    all.set(column.name, { ...request, isRead: true });
  }
  return [...all.values()];
}

/** Every row of a series must say when it is from, and its names are categories whatever they hold. */
function forSeries(request: FeatureRequest, time: TimePlan | undefined, limits: Limits): FeatureRequest {
  const { column, isHidden } = request;
  if (!time?.series) return request;
  if (column.name === time.column) return { column, asCategory: false, isRead: true, isHidden };
  if (!time.series.includes(column.name)) return request;
  return {
    column,
    asCategory: true,
    maxLevels: limits.levels,
    isDeclaredCategory: true,
    isRead: true,
    isHidden,
  };
}

/** The columns to load as features. What their rows show may still leave some out. */
export function planFeatures(
  dataset: StoredDataset,
  training: Training,
  limits: Limits,
  time?: TimePlan,
): FeaturePlan {
  const recipe = requireRecipe(dataset.recipe);
  const { exclude = [], exposure } = training;
  if (training.features && training.exclude)
    throw InvalidInput.about('exclude', 'A training takes "features" or "exclude", not both.');
  const excluded = exclude.map((name) => requireColumn(dataset, name, 'exclude').name);
  const derived = planDerived(dataset, training);
  const usual = recipe.defaultFeatures(dataset, training.target);
  const {
    features: chosen,
    optional = [],
    leftOut: suspects = [],
  }: typeof usual = training.features ? { features: training.features, warnings: [] } : usual;
  const shareOf = (name: string, isSuspect: boolean): number | undefined =>
    recipe.infersColumns && !training.features
      ? identifierShareOf(requireColumn(dataset, name, 'features'), dataset, isSuspect)
      : undefined;
  const unsettled = suspects.map(({ name }) => name).filter((name) => shareOf(name, true) !== undefined);
  const leftOut = suspects.filter(({ name }) => !unsettled.includes(name));
  const warnings = training.features
    ? []
    : usual.warnings.filter((text) => !unsettled.some((name) => text.startsWith(`Column ${quote(name)} `)));
  const roles = training.features ? [] : [training.weight, training.split.groupBy, exposure, ...excluded];
  const names = new Set(
    [...chosen, ...optional, ...unsettled].filter((name) => !roles.includes(name) && !derived.has(name)),
  );
  checkCategorical(dataset, training, names);
  const requests = [...names].map((name): FeatureRequest => {
    const column = requireFeature(dataset, training, name);
    const isUsual = !optional.includes(name) || chosen.includes(name);
    const identifierShare = isUsual ? shareOf(name, unsettled.includes(name)) : undefined;
    const mayRepeat =
      !isUsual &&
      column.type === 'category' &&
      column.distinct <= limits.levels &&
      shareOf(name, true) !== undefined;
    return { ...requestFor(column, isUsual, dataset, training, limits), identifierShare, mayRepeat };
  });
  const unread = requests.filter(
    ({ unlessText, mayRepeat, column }) =>
      unlessText && !mayRepeat && !(recipe.infersColumns && hasSentences(column)),
  );
  const read = [
    ...derived.values(),
    [exposure, ...(time?.series ? [time.column, ...time.series] : [])].flatMap(
      (name) => findColumn(dataset, name) ?? [],
    ),
  ].flat();
  const own = requests.filter((request) => !unread.includes(request));
  const features = withReadColumns(own, read, limits).map((request) => forSeries(request, time, limits));
  const refused = unread.map(({ column, unlessText = '' }) => ({ name: column.name, reason: unlessText }));
  const allWarnings = [...warnings, ...refused.map(leftOutWarning)];
  if (own.length + derived.size === 0 && !time?.series) {
    throw new Unprocessable(
      `The dataset "${dataset.name}" has none of its recipe's features. Name some in "features". ${allWarnings.join(' ')}`.trim(),
    );
  }
  const isOther = ({ name, type, distinct }: ColumnProfile): boolean =>
    !names.has(name) &&
    !read.some((column) => column.name === name) &&
    name !== training.target &&
    !usual.leftOut?.some((each) => each.name === name) &&
    (type !== 'category' || (distinct <= limits.levels && !usual.optional?.includes(name)));
  return {
    features,
    readsText: recipe.infersColumns,
    otherColumns: dataset.columns
      .filter(isOther)
      .map((column) => ({ column, asCategory: column.type === 'category' })),
    leftOut: [
      ...leftOut,
      ...refused,
      ...excluded.map((name) => ({ name, reason: 'it is listed in "exclude"' })),
    ],
    warnings: allWarnings,
  };
}

export const leftOutWarning = ({ name, reason }: LeftOut): string => `${quote(name)} is left out: ${reason}.`;
