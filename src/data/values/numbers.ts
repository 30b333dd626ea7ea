import { BadValue } from './cell';
import { isMissingQuantity } from './missing';

export type DecimalMark = 'point' | 'comma';

const plain = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const currency = String.raw`(?:[A-Z]{0,2}\$|\p{Sc}|USD|EUR|GBP)`;
const decorated = new RegExp(
  String.raw`^([+-]?)(?:${currency} ?)?([+-]?)([\d.,](?:[\d.,' ]*[\d.,])?)([eE][+-]?\d+)?(?: ?(?:${currency}|%))?(-?)$`,
  'u',
);

/** Groups are of three digits, or in India's way of two before the last three. */
const digitsBy: Record<DecimalMark, RegExp> = {
  point: /^(\d*|[1-9]\d{0,2}(?:[,' ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d*))?$/,
  comma: /^(\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,(\d*))?$/,
};
const longestNumber = 400;

export function isPlainNumber(text: string): boolean {
  return plain.test(text.trim());
}

/** Reads `$1,234.50`, `(3.00)`, `1 234,5 €` or `12%` (as 12). NaN if the text is no number under this mark. */
export function readNumber(trimmed: string, mark: DecimalMark): number {
  if (mark === 'point' && plain.test(trimmed)) return Number(trimmed);
  if (trimmed.length > longestNumber) return NaN;
  const text = trimmed.normalize('NFKC').replaceAll('−', '-').replaceAll('’', "'");
  const bracketed = text.startsWith('(') && text.endsWith(')');
  const parts = decorated.exec(bracketed ? text.slice(1, -1) : text);
  if (!parts) return NaN;
  const [, before, after, digits, exponent = '', trailing] = parts;
  const sign = before + after + trailing + (bracketed ? '-' : '');
  const split = digitsBy[mark].exec(digits);
  if (!split || sign.length > 1) return NaN;
  return Number(`${sign}${split[1].replace(/\D/g, '')}.${split[2] ?? ''}${exponent}`);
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
  const infinite = !Number.isNaN(value) || /^[+-]?inf(inity)?$/i.test(text);
  throw new BadValue(infinite ? 'is not a finite number' : 'is not a number');
}
