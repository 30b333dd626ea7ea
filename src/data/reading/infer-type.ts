import { quote } from '../../common/errors';
import type { ColumnType } from '../values/cell';
import { convertUnit, isKnownUnit, isPercentUnit } from '../values/units';
import { type ColumnSurvey, MANY_LEVELS, MAX_CODES } from './survey';

/** What a column is, in all the files of a dataset. */
export interface Inference {
  type: ColumnType;
  /** The unit in which its numbers are stored. */
  unit?: string;
  /** For a category that is mostly numbers or times: what keeps it from being that. */
  exception?: string;
}

type Count = {
  [Key in keyof ColumnSurvey]-?: ColumnSurvey[Key] extends number ? Key : never;
}[keyof ColumnSurvey];

const total = (surveys: ColumnSurvey[], count: Count): number =>
  surveys.reduce((sum, survey) => sum + survey[count], 0);

/** The keys of several counts, the commonest first. */
export function byFrequency(counts: Map<string, number>[]): [string, number][] {
  const all = new Map<string, number>();
  for (const [key, count] of counts.flatMap((each) => [...each])) all.set(key, (all.get(key) ?? 0) + count);
  return [...all].sort((a, b) => b[1] - a[1]);
}

/** The scale of a column of plain numbers, if its percent signs or its files' types give one. */
export function scaleOf(surveys: ColumnSurvey[]): string | undefined {
  const isScale = (unit: string) =>
    isPercentUnit(unit) || surveys.some(({ hints }) => hints.typedUnit === unit);
  return byFrequency(surveys.map(({ units }) => units)).find(([unit]) => isScale(unit))?.[0];
}

/** The commonest unit of a column such as `12 kg`, and how many of its measures can be converted to that. */
function measuresOf(surveys: ColumnSurvey[]): { unit: string; count: number } | undefined {
  const measures = total(surveys, 'measures');
  if (measures === 0) return undefined;
  const units = byFrequency(surveys.map((survey) => survey.units));
  const [unit] = units[0];
  const convertible = units.filter(([other]) => !Number.isNaN(convertUnit(1, other, unit)));
  const count = Math.min(
    measures,
    convertible.reduce((sum, [, each]) => sum + each, 0),
  );
  return count >= total(surveys, 'numbers') || unit === scaleOf(surveys) ? { unit, count } : undefined;
}

/** The unit in which a column of numbers is stored. */
export const unitOfNumbers = (surveys: ColumnSurvey[]): string | undefined =>
  measuresOf(surveys)?.unit ?? scaleOf(surveys);

/** Long integers are identifiers, unless fractions beside them show that they are large measurements. */
function holdsIdentifiers(surveys: ColumnSurvey[]): boolean {
  return total(surveys, 'longIntegers') > 0 && !surveys.some(({ hasFractions }) => hasFractions);
}

/** Beyond this share, values of another kind are no slips. */
const SLIPS = 1 / 20;

/** The length that nearly all of a column's numbers have, if they are whole and there is one. */
function commonWidthOf(surveys: ColumnSurvey[]): number | undefined {
  const [width, count] = byFrequency(surveys.map(({ widths }) => widths)).at(0) ?? [];
  return count && count >= (1 - SLIPS) * total(surveys, 'numbers') ? Number(width) : undefined;
}

/** What further down a file could make codes of the numbers in its first rows. */
export function possibleCodes(survey: ColumnSurvey): 'long' | 'padded' | undefined {
  if (survey.hasFractions) return undefined;
  return survey.numbers === 0 || (commonWidthOf([survey]) ?? 0) > 1 ? 'padded' : 'long';
}

/** Whether numbers such as `02134` are codes. One `007` among counts of any length is a count. */
function holdsCodes(surveys: ColumnSurvey[]): boolean {
  if (surveys.some(({ hasRespelledNumbers }) => hasRespelledNumbers)) return true;
  const [codes, numbers] = [total(surveys, 'numericCodes'), total(surveys, 'numbers')];
  if (codes === 0 || surveys.some(({ hasFractions, hasNegatives }) => hasFractions || hasNegatives))
    return false;
  const isTyped = surveys.some(({ numericCodes, hints }) => numericCodes > 0 && hints.hasTypedCells);
  return isTyped || codes >= SLIPS * numbers || commonWidthOf(surveys) !== undefined;
}

/** What people write where a value is still to come. */
const pendingWord = /^(tb[acd]|pending|err(or)?|x+|\?+)$/i;

/**
 * Whether the values that are not of a column's type are strays, and no sign that it holds categories. A few words that
 * stand for missing may be common. But among a few codes, such as 1, 2 and "3+", any other value is one more code.
 */
function areStrays(surveys: ColumnSurvey[], strays: number, values: number, isVaried: boolean): boolean {
  const words = byFrequency(surveys.map(({ distinctWords }) => distinctWords)).map(([word]) => word);
  const others = strays - (words.length <= MAX_CODES ? total(surveys, 'words') : 0);
  if (strays >= values / 2) return false;
  if (!isVaried) {
    const areMeasurements = surveys.some(({ hasFractions }) => hasFractions) && strays <= 2 * SLIPS * values;
    return others === 0 && (areMeasurements || words.every((word) => pendingWord.test(word)));
  }
  const allowed = (share: number) => Math.max(share * values, values >= 20 ? 1 : 0);
  return others <= allowed(SLIPS) && total(surveys, 'mixedCodes') <= allowed(SLIPS / 5);
}

/** The type that most of a column's values give it. */
export function inferType(surveys: ColumnSurvey[]): Inference {
  const levels = Math.max(0, ...surveys.map((survey) => survey.levels.size));
  const [plain, datetimes, measures] = (['numbers', 'datetimes', 'measures'] as const).map((count) =>
    total(surveys, count),
  );
  const values = plain + datetimes + measures + total(surveys, 'texts');
  if (values === 0) return { type: total(surveys, 'placeholders') > 0 ? 'category' : 'number' };
  // A sheet's or Parquet's `09:30` is what it would be in CSV.
  if (holdsCodes(surveys) || (measures > 0 && measures === total(surveys, 'wholeMinutes')))
    return { type: 'category' };
  if (holdsIdentifiers(surveys)) {
    const isRare = total(surveys, 'longIntegers') < values / 2 && levels > MANY_LEVELS;
    return { type: 'category', exception: isRare ? 'an integer of 16 digits or more' : undefined };
  }
  const found = measuresOf(surveys);
  // A few values that repeat, such as `36 months` and `60 months`, stay categories.
  const usual =
    found && (levels > MAX_CODES || (isKnownUnit(found.unit) && levels > measures / 2)) ? found : undefined;
  const numbers = plain + (usual?.count ?? 0);
  const type = numbers >= datetimes ? 'number' : 'datetime';
  const strays = values - Math.max(numbers, datetimes);
  // As a category, which training reads as a number and a unit, the column keeps the values in a second unit.
  const hasSecondUnit = usual && usual.unit !== 's' && usual.count < measures;
  const isVaried = type === 'datetime' || levels > MAX_CODES;
  if (strays === 0 || (!hasSecondUnit && areStrays(surveys, strays, values, isVaried)))
    return { type, unit: type === 'number' ? (usual?.unit ?? scaleOf(surveys)) : undefined };
  const numberLike = plain + measures + total(surveys, 'numberLikeTexts');
  const isNearlyNumbers = strays < values / 2 || (levels > MANY_LEVELS && numberLike > 0.9 * values);
  const text = surveys.find(({ firstText }) => firstText)?.firstText;
  const example =
    text === undefined ? 'values in another unit or of another kind' : `text such as ${quote(text)}`;
  return { type: 'category', exception: isNearlyNumbers ? example : undefined };
}

/** Whether nearly all of a column's numbers or texts could be dates. */
export function mayHoldDates(surveys: ColumnSurvey[]): boolean {
  return total(surveys, 'dateLikes') > (1 - SLIPS) * (total(surveys, 'numbers') + total(surveys, 'texts'));
}
