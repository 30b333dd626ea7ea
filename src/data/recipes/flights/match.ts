import type { Header, RecipeMatch } from '../../ingestion/recipe';
import { schemas } from './columns';

/** Beside those of a date, which any table may have. */
const MIN_KNOWN_COLUMNS = 4;
const dateColumns = ['fl_date', 'year', 'month', 'day_of_month', 'day_of_week'];

/** Of each list, any one will do. The first is the one to ask for. */
const required = [
  ['origin', 'origin_airport_id'],
  ['arr_del15', 'arr_delay', 'arr_delay_new'],
];

export function matchFlights(headers: Header[]): RecipeMatch | undefined {
  const isKnown = (name: string): boolean => schemas.flights.types.has(name) && !dateColumns.includes(name);
  return headers
    .filter(({ names }) => names.filter(isKnown).length >= MIN_KNOWN_COLUMNS)
    .map(({ names }) => ({
      missing: required.filter((any) => !any.some((name) => names.includes(name))).map(([first]) => first),
    }))
    .sort((a, b) => a.missing.length - b.missing.length)
    .at(0);
}
