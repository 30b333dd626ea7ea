import type { LoadedColumn } from '../inputs/column-loader';

/** A shorter run of rising numbers may well be a small experiment's settings. */
const MIN_ROWS = 100;
const namesTime = /time|date|day|week|month|year|hour|minute|second|period|epoch|step|^t$/i;

export const isNamedLikeTime = (name: string): boolean => namesTime.test(name);

/** Whole numbers that rise from about 1 down the file. Some may be gone, as after a filter or a split. */
function countsRows(values: LoadedColumn['values']): boolean {
  const { length } = values;
  if (!(values[0] >= 0 && values[0] <= 10 && values[length - 1] <= 2 * length)) return false;
  return values.every((value, row) => Number.isInteger(value) && (row === 0 || value > values[row - 1]));
}

/** Whether a column of numbers names its rows, in a way that only its values show. A count of days is a trend. */
export function isRowIdentifier({ name, values, levels }: LoadedColumn): boolean {
  if (levels || values.length < MIN_ROWS || isNamedLikeTime(name)) return false;
  if (name.length > 2 && countsRows(values)) return true;
  // `PID` and `custid`, but not `paid`.
  return (
    /[^aeiou]id$/i.test(name) && values.every(Number.isInteger) && new Set(values).size === values.length
  );
}
