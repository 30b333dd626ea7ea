import { BadValue } from './cell';
import { isMissingCategory } from './missing';

/** Both are also given to DuckDB, by `reading/value-sql.ts`. */
export const wholeNumberPattern = String.raw`^(?:\+|(-))?0*([1-9]\d*|0)(?:\.0*)?$`;
export const fractionPattern = String.raw`^[+-]?\d{0,15}\.\d+$`;
/** Below this, DuckDB and JavaScript write a fraction differently. */
export const smallestRespelledFraction = 1e-4;

const wholeNumber = new RegExp(wholeNumberPattern);
const fraction = new RegExp(fractionPattern);
const beyondAscii = /[^ -~]/;

/** A whole number is respelled as text, so that a long identifier keeps every digit. */
function respellNumber(text: string): string {
  const whole = wholeNumber.exec(text);
  if (whole) return whole[2] === '0' ? '0' : (whole[1] ?? '') + whole[2];
  const respelled = fraction.test(text) && Math.abs(Number(text)) >= smallestRespelledFraction;
  return respelled ? String(Number(text)) : text;
}

/** Trimmed text in Unicode's composed form, with "TRUE" as "true". Nothing else is respelled, and nothing is missing. */
export function literalCategory(trimmed: string): string {
  if (trimmed.length === 4 || trimmed.length === 5) {
    const lower = trimmed.toLowerCase();
    if (lower === 'true' || lower === 'false') return lower;
  }
  return beyondAscii.test(trimmed) ? trimmed.normalize('NFC').replaceAll('\u00a0', ' ') : trimmed;
}

/** A category's one spelling: trimmed, in Unicode's composed form, with 2, "2" and "2.0" alike, as true and "TRUE" are. */
export function parseCategory(cell: string | number | boolean): string | null {
  if (typeof cell !== 'string') {
    if (typeof cell === 'number' && !Number.isFinite(cell)) throw new BadValue('is not a finite number');
    return String(cell);
  }
  const text = cell.trim();
  if (isMissingCategory(text)) return null;
  const literal = literalCategory(text);
  return text[0] <= '9' ? respellNumber(literal) : literal;
}

/** Other ways to write a column's categories: from a spelling in lower case to the category. */
export type Spellings = ReadonlyMap<string, string>;

/** `{ CRD: ['1', 'credit'] }` as spellings. Each category is also a spelling of itself, in any case. */
export function spellingsOf(categories: Record<string, string[]>): Spellings {
  return new Map(
    Object.entries(categories).flatMap(([category, others]) =>
      [category, ...others].map((spelling) => [spelling.toLowerCase(), category]),
    ),
  );
}

export function parseSpelledCategory(cell: string | number | boolean, spellings: Spellings): string | null {
  const category = parseCategory(cell);
  return category === null ? null : (spellings.get(category.toLowerCase()) ?? category);
}
