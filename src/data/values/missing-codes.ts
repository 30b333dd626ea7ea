import { parseCategory } from './categories';
import type { Cell } from './cell';
import { isInfinity, isPlainNumber } from './numbers';

/** The code under which a notation records that its file's infinities, of either sign, were read as missing. */
export const INFINITY_CODE = 'inf';

const keyOf = (text: string): string => parseCategory(text) ?? text.trim().toLowerCase();

/** The numbers among some missing codes, each also as a float32 holds it. */
export function numericCodes(codes: readonly string[]): number[] {
  const numbers = codes.flatMap((code) => {
    if (isInfinity(code.trim())) return [Infinity, -Infinity];
    return isPlainNumber(code) ? [Number(code), Math.fround(Number(code))] : [];
  });
  return [...new Set(numbers)];
}

/** Whether a cell is one of the codes: `-999` is also `"-999.0"`. Undefined if there are none. */
export function missingCodeTest(codes: readonly string[] | undefined): ((cell: Cell) => boolean) | undefined {
  if (!codes?.length) return undefined;
  const texts = new Set(codes.map(keyOf));
  const numbers = new Set(numericCodes(codes));
  return (cell) => {
    if (typeof cell === 'number') return numbers.has(cell);
    const text = String(cell);
    return cell !== null && (texts.has(keyOf(text)) || (numbers.has(Infinity) && isInfinity(text.trim())));
  };
}
