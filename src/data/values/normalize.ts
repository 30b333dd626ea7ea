import { truthOf } from './booleans';
import { BadValue, type Cell, type ColumnType } from './cell';
import { formatDateTime, readTime, readTimeCount, usualOrderOf } from './datetimes';
import { missingCodeTest } from './missing-codes';
import { type Notation, unitOf } from './notation';
import { Amount, isAccountingDash, isPlainNumber, readAmount } from './numbers';
import { hasValueOptions, missingCodesOf, type ValueOptions } from './value-options';
import { convertUnit, isPercentUnit } from './units';

/** A cell whose meaning no longer depends on a notation, though its unit may still have to be converted. */
export type NormalCell = Cell | Amount;

/** Gives back what it cannot read, for the column's parser to read or to refuse. */
export type Normalizer = (cell: NonNullable<NormalCell>) => NormalCell;

const onlyDigits = /^\d+$/;

/** A point that cannot mark thousands, as in `1.25`, is a decimal point in any column. */
function numberNormalizer({ decimal = 'point', unit, dashIsZero, boolean }: Notation): Normalizer {
  return (cell) => {
    if (typeof cell === 'boolean') return boolean ? Number(cell) : cell;
    if (typeof cell !== 'string') return cell;
    const text = cell.trim();
    if (decimal === 'point' ? isPlainNumber(text) : onlyDigits.test(text)) return cell;
    if (dashIsZero ? text === '-' : isAccountingDash(cell)) return 0;
    const truth = boolean ? truthOf(text) : undefined;
    if (truth !== undefined) return Number(truth);
    const amount = readAmount(text, decimal, unit);
    return amount ?? (decimal === 'comma' ? readAmount(text, 'point', unit) : undefined) ?? cell;
  };
}

function timeNormalizer({ dateOrder, epoch }: Notation): Normalizer {
  return (cell) => {
    const text = String(cell).trim();
    // JSON and Parquet may hold a date as the number 20130704.
    const isRead = dateOrder !== undefined || typeof cell === 'number';
    let time = isRead ? readTime(text, dateOrder ?? usualOrderOf(text)) : undefined;
    if (epoch && isPlainNumber(text) && Number.isNaN(time?.seconds ?? NaN)) {
      time = readTimeCount(Number(text), epoch);
    }
    if (!time || Number.isNaN(time.seconds)) return cell;
    return formatDateTime(time.seconds) + (time.isInstant ? 'Z' : '');
  };
}

/** Whether a category's values were numbers with a notation, as when a training takes a number for a category. */
export function describesNumbers({ decimal, thousands, currency, unit, percent }: Notation): boolean {
  return [decimal, thousands, currency, unit, percent].some((field) => field !== undefined);
}

function normalizerByType(type: ColumnType, notation: Notation): Normalizer {
  if (type === 'datetime') return timeNormalizer(notation);
  return type === 'number' || describesNumbers(notation) ? numberNormalizer(notation) : (cell) => cell;
}

/** Reads a cell as a column with this notation writes it. */
export function normalizerFor(type: ColumnType, notation: Notation): Normalizer {
  const normalize = normalizerByType(type, notation);
  const isMissing = missingCodeTest(notation.missing);
  if (!isMissing) return normalize;
  const isCode = (cell: NormalCell): boolean => isMissing(cell instanceof Amount ? cell.value : cell);
  return (cell) => {
    if (isCode(cell)) return null;
    const normal = normalize(cell);
    return normal !== cell && isCode(normal) ? null : normal;
  };
}

/** Reads a cell by a request's own `missing`, `decimal`, `dateOrder` and `epoch`. Undefined if it has none of them. */
export function optionNormalizer(
  { type, notation }: { type: ColumnType; notation?: Notation },
  options: ValueOptions,
): Normalizer | undefined {
  if (!hasValueOptions(options)) return undefined;
  const missing = [...missingCodesOf(options), ...(notation?.missing ?? [])];
  const { decimal = notation?.decimal, dateOrder = notation?.dateOrder, epoch = notation?.epoch } = options;
  const normalize = normalizerFor(type, { ...notation, missing, decimal, dateOrder, epoch });
  // The decoder would read `1.250` again by the model's own mark.
  const settlesPoint = type === 'number' && decimal === 'point' && notation?.decimal === 'comma';
  return (cell) => {
    const normal = normalize(cell);
    const isFraction = settlesPoint && typeof normal === 'string' && /^\s*[+-]?\d+\.\d+\s*$/.test(normal);
    return isFraction ? Number(normal) : normal;
  };
}

/** An amount as a number in its column's unit. Where the column has none, `12%` is 12. */
export function valueInColumn({ value, unit, isTyped }: Amount, notation: Notation | undefined): number {
  const wanted = unitOf(notation);
  if (unit === undefined || (wanted === undefined && (isTyped || isPercentUnit(unit)))) return value;
  const converted = wanted === undefined ? NaN : convertUnit(value, unit, wanted);
  if (!Number.isNaN(converted)) return converted;
  throw new BadValue(wanted === undefined ? 'is not a number' : `cannot be converted to ${wanted}`);
}

/** `19` → 1900. `0019` and `0:19` say that they are minutes, and stay as they are. */
export function hourAsClockTime<T extends NormalCell>(cell: T): T | number {
  const isHour = typeof cell !== 'object' && /^\s*\d\d?(\.0*)?\s*$/.test(String(cell)) && Number(cell) <= 24;
  return isHour ? 100 * Number(cell) : cell;
}
