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

/**
 * The unit of a column such as `12 kg`, and how many values can be converted to it. A few values that repeat, such as
 * `36 months` and `60 months`, stay categories.
 */
function measuresOf(surveys: ColumnSurvey[], levels: number): { unit: string; count: number } | undefined {
  const measures = total(surveys, 'measures');
  if (measures === 0) return undefined;
  const units = byFrequency(surveys.map((survey) => survey.units));
  const [unit] = units[0];
  const convertible = units.filter(([other]) => !Number.isNaN(convertUnit(1, other, unit)));
  const count = Math.min(
    measures,
    convertible.reduce((sum, [, each]) => sum + each, 0),
  );
  const isVaried = levels > MAX_CODES || (isKnownUnit(unit) && levels > measures / 2);
  const isUsual = count >= total(surveys, 'numbers') || unit === scaleOf(surveys);
  return isVaried && isUsual ? { unit, count } : undefined;
}

/** Long integers are identifiers, unless fractions beside them show that they are large measurements. */
function holdsIdentifiers(surveys: ColumnSurvey[]): boolean {
  return total(surveys, 'longIntegers') > 0 && !surveys.some(({ hasFractions }) => hasFractions);
}

/**
 * The type that all of a column's values give it. One stray word in a hundred does not turn measurements into
 * categories (its row is dropped and counted), but among a few codes, such as 1, 2 and "3+", it is one more code.
 */
export function inferType(surveys: ColumnSurvey[]): Inference {
  const levels = Math.max(0, ...surveys.map((survey) => survey.levels.size));
  const measures = measuresOf(surveys, levels);
  const [plain, datetimes] = [total(surveys, 'numbers'), total(surveys, 'datetimes')];
  const numbers = plain + (measures?.count ?? 0);
  const values = plain + datetimes + total(surveys, 'measures') + total(surveys, 'texts');
  if (values === 0) return { type: total(surveys, 'placeholders') > 0 ? 'category' : 'number' };
  if (surveys.some(({ hasRespelledNumbers }) => hasRespelledNumbers)) return { type: 'category' };
  if (holdsIdentifiers(surveys)) {
    const isRare = total(surveys, 'longIntegers') < values / 2 && levels > MANY_LEVELS;
    return { type: 'category', exception: isRare ? 'an integer of 16 digits or more' : undefined };
  }
  const type = numbers >= datetimes ? 'number' : 'datetime';
  const strays = values - Math.max(numbers, datetimes);
  const isVaried = type === 'datetime' || levels > MAX_CODES;
  if (strays === 0 || (isVaried && strays <= Math.max(values / 100, values >= 20 ? 1 : 0))) {
    return { type, unit: type === 'number' ? (measures?.unit ?? scaleOf(surveys)) : undefined };
  }
  const numberLike = plain + total(surveys, 'measures') + total(surveys, 'numberLikeTexts');
  const isNearlyNumbers = strays < values / 2 || (levels > MANY_LEVELS && numberLike > 0.9 * values);
  const text = surveys.find(({ firstText }) => firstText)?.firstText;
  const example =
    text === undefined ? 'values in another unit or of another kind' : `text such as ${quote(text)}`;
  return { type: 'category', exception: isNearlyNumbers ? example : undefined };
}
