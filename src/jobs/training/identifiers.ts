import type { Selection } from '../../ml/frame';
import type { LoadedColumn } from '../inputs/column-loader';
import type { FeatureRequest } from './plan-features';

/** A shorter run of rising numbers may well be a small experiment's settings. */
const MIN_ROWS = 100;
const MIN_LONG_CODES = 20;
const SMALLEST_LONG_CODE = 1e9;
/** From here a number is written with an exponent, and its length says nothing. */
const BEYOND_LONG_CODES = 1e21;
/** Such a column may count time since 1970. */
const namesEvent = /(^|[_ ])(at|ts)$|created|updated/i;
const namesTime = /time|date|day|week|month|year|hour|minute|second|period|epoch|step|^t$/i;

export const isNamedLikeTime = (name: string): boolean => namesTime.test(name);

/** Whole numbers that rise from about 1 down the file. Some may be gone, as after a filter or a split. */
function countsRows(values: LoadedColumn['values'], rows: Selection): boolean {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  if (!(values[first] >= 0 && values[first] <= 10 + 2 * first && values[last] <= 2 * (last + 1)))
    return false;
  return rows.every(
    (row, i) => Number.isInteger(values[row]) && (i === 0 || values[row] > values[rows[i - 1]]),
  );
}

/** The different values among some rows, as a share of the rows that have one. */
export function distinctShare({ values }: LoadedColumn, rows: Selection): number {
  const distinct = new Set<number>();
  let present = 0;
  for (const row of rows) {
    if (Number.isNaN(values[row])) continue;
    distinct.add(values[row]);
    present++;
  }
  return distinct.size / present;
}

/** Whole numbers that all differ and have the same many digits, as product and telephone numbers do. Amounts vary in length. */
function holdsLongCodes(column: LoadedColumn, rows: Selection): boolean {
  const { name, values } = column;
  const present = rows.filter((row) => !Number.isNaN(values[row]));
  if (present.length < MIN_LONG_CODES || namesEvent.test(name)) return false;
  const digitsAt = (row: number) => String(values[row]).length;
  const isCode = (row: number) =>
    values[row] >= SMALLEST_LONG_CODE && values[row] < BEYOND_LONG_CODES && Number.isInteger(values[row]);
  if (!present.every(isCode)) return false;
  const longest = present.reduce((most, row) => Math.max(most, digitsAt(row)), 0);
  // A code that starts with a zero has lost it.
  const full = present.filter((row) => digitsAt(row) === longest).length;
  return full >= 0.8 * present.length && distinctShare(column, rows) === 1;
}

/** Whether a column of numbers names these rows, in a way that only its values show. A count of days is a trend. */
export function isRowIdentifier(column: LoadedColumn, rows: Selection): boolean {
  const { name, values, levels } = column;
  if (levels || isNamedLikeTime(name)) return false;
  if (holdsLongCodes(column, rows)) return true;
  if (values.length < MIN_ROWS) return false;
  if (name.length > 2 && countsRows(values, rows)) return true;
  // `PID` and `custid`, but not `paid`.
  return (
    /[^aeiou]id$/i.test(name) &&
    rows.every((row) => Number.isInteger(values[row])) &&
    distinctShare(column, rows) === 1
  );
}

/** Whether a default feature names these rows, and so can teach nothing. */
export function isIdentifier(request: FeatureRequest, column: LoadedColumn, rows: Selection): boolean {
  if (request.mayBeIdentifier && isRowIdentifier(column, rows)) return true;
  return request.identifierShare !== undefined && distinctShare(column, rows) >= request.identifierShare;
}
