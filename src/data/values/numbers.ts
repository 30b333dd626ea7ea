import { BadValue } from './cell';
import { isCurrency, mayBeginCode } from './currencies';
import { readDuration } from './durations';
import { isMissingQuantity } from './missing';
import { isKnownUnit, isTimeUnit, unitSymbol } from './units';

export type DecimalMark = 'point' | 'comma';

/** A number with what its text or its file said of it. */
export class Amount {
  constructor(
    readonly value: number,
    /** A symbol of `units.ts`, `%` among them. */
    readonly unit?: string,
    readonly currency?: string,
    /** Whether the unit comes from a file's types and not from the text, so that the number also stands alone. */
    readonly isTyped = false,
  ) {}

  toString(): string {
    return [this.value, this.unit ?? this.currency ?? []].flat().join(' ');
  }
}

const plain = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const infinity = /^[+-]?(?:inf(?:inity)?|∞)$/i;
/** What stands before the digits, the digits, an exponent, and what follows. In `Rs.12` the point is no mark. */
const layout = /^(\D*?)(\d(?:[\d.,' ]*\d)?[.,]?|(?<![a-z])[.,]\d+)([eE][+-]?\d+)?(\D.*)?$/;
const before = /^([+-]?) *(.*?) *([+-]?)$/;
const after = /^( *)(.*?) *(-?)$/;
const word = /^[\p{L}°][\p{L}\d/.°]{0,15}$/u;
const directionMarks = /[\u200e\u200f\u061c]/g;

/** Groups are of three digits, or in India's way of two before the last three. */
const digitsBy: Record<DecimalMark, RegExp> = {
  point: /^(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d*))?$/,
};
const MAX_NUMBER_LENGTH = 400;

export const isPlainNumber = (text: string): boolean => plain.test(text.trim());

export const isInfinity = (trimmed: string): boolean =>
  infinity.test(trimmed) || (plain.test(trimmed) && !Number.isFinite(Number(trimmed)));

/** One spelling for each sign, with an accountant's brackets as a minus and `$ -` as `$ 0`. */
function normalize(trimmed: string): string {
  const text = trimmed
    .normalize('NFKC')
    .replace(directionMarks, '')
    .replaceAll('−', '-')
    .replaceAll('’', "'");
  if (!/\d/.test(text))
    return isCurrency(text.replace(/[-–]/, '').trim(), 'before') ? text.replace(/[-–]/, ' 0 ').trim() : text;
  const bracketed = /^([^\d()]*)\(([^()]*)\)([^\d()]*)$/.exec(text);
  if (bracketed) return `-${bracketed[1]}${bracketed[2].trim()}${bracketed[3]}`;
  // `12,-` and `Fr. 12.–` have no cents. `12.-` alone is negative, like `2.5-`.
  return /^[\d,]+\.-$/.test(text) ? text : text.replace(/(?<=\d)[.,][-–]{1,2}(?= |$)/, '');
}

/** Undefined if the text beside the digits is no currency, percent sign or, where those are wanted, unit. */
function withSymbols(value: number, prefix: string, suffix: string, units: boolean, isSpaced: boolean) {
  if (prefix === '%') return suffix ? undefined : new Amount(value, '%');
  if (prefix && !isCurrency(prefix, 'before')) return undefined;
  if (suffix === '' || suffix === '%') return new Amount(value, suffix || undefined, prefix || undefined);
  if (isCurrency(suffix, 'after')) return new Amount(value, undefined, prefix || suffix);
  const isUnit = units && !prefix && (isKnownUnit(suffix) || (isSpaced && word.test(suffix)));
  return isUnit ? new Amount(value, unitSymbol(suffix)) : undefined;
}

function readDecorated(trimmed: string, mark: DecimalMark, units: boolean): Amount | undefined {
  const parts = layout.exec(normalize(trimmed));
  if (!parts) return undefined;
  const [, start, digits, exponent = '', end = ''] = parts;
  const [, outerSign, prefix, innerSign] = before.exec(start) ?? [];
  const [, gap, suffix, trailingSign] = after.exec(end) ?? [];
  const split = digitsBy[mark].exec(digits);
  if (!split || prefix === undefined || suffix === undefined) return undefined;
  const sign = outerSign + innerSign + trailingSign;
  // `- 5` is as likely to be an item of a list, and `TOP10` or `R-2` a code.
  const isLooseSign = sign !== '' && prefix === '' && start !== outerSign;
  const isCode = mayBeginCode(prefix) && !start.includes(' ') && /^\d+$/.test(digits);
  if (sign.length > 1 || isLooseSign || isCode) return undefined;
  const value = Number(`${sign}${split[1].replace(/\D/g, '')}.${split[2] ?? ''}${exponent}`);
  return withSymbols(value, prefix, suffix, units, gap !== '');
}

/**
 * Reads `$1,234.50`, `(3.00)`, `CHF 1'234`, `1 234,5 €` or `12%`. With `unit`, which is the column's own or `any`, it
 * also reads `12 kg` and durations. Undefined if the text is no number under this mark.
 */
export function readAmount(trimmed: string, mark: DecimalMark, unit?: string): Amount | undefined {
  if (mark === 'point' && plain.test(trimmed)) return new Amount(Number(trimmed));
  if (trimmed.length > MAX_NUMBER_LENGTH) return undefined;
  const amount = readDecorated(trimmed, mark, unit !== undefined);
  if (amount || unit === undefined) return amount;
  const seconds = readDuration(trimmed, isTimeUnit(unit));
  return Number.isNaN(seconds) ? undefined : new Amount(seconds, 's');
}

/** Where these are the currency, a comma is never a decimal mark. */
const pointCurrency = /^(?:(?:US|A|AU|C|CA|NZ|HK|S)?\$|[£¥￥₹₩]|USD|GBP|JPY|INR|AUD|CNY)$/;

/** Whether the two marks read the text as different numbers, as with `1,250`, and no sign says which is meant. */
export function hasAmbiguousMark(trimmed: string, unit?: string): boolean {
  if (!/\d[.,]\d{3}(?!\d)/.test(trimmed)) return false;
  const [byPoint, byComma] = [readAmount(trimmed, 'point', unit), readAmount(trimmed, 'comma', unit)];
  if (!byPoint || !byComma || byPoint.value === byComma.value) return false;
  return !(trimmed.includes(',') && pointCurrency.test(byPoint.currency ?? ''));
}

/** Whether it is zero, as a spreadsheet's accounting format pads it. */
export const isAccountingDash = (text: string): boolean => /^ +- {3}$/.test(text);

/** The number in an amount with no unit: `12%` is 12. NaN if the text is none under this mark. */
export function readNumber(trimmed: string, mark: DecimalMark): number {
  if (mark === 'point' && plain.test(trimmed)) return Number(trimmed);
  return readAmount(trimmed, mark)?.value ?? NaN;
}

export function parseNumber(cell: string | number | boolean, mark: DecimalMark = 'point'): number | null {
  if (typeof cell === 'boolean') throw new BadValue('is not a number');
  if (typeof cell === 'number') {
    if (!Number.isFinite(cell)) throw new BadValue('is not a finite number');
    return cell;
  }
  const text = cell.trim();
  const value = readNumber(text, mark);
  if (Number.isFinite(value)) return value;
  if (isMissingQuantity(text)) return null;
  const infinite = !Number.isNaN(value) || infinity.test(text);
  throw new BadValue(infinite ? 'is not a finite number' : 'is not a number');
}
