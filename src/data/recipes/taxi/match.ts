import type { Header, RecipeMatch } from '../../ingestion/recipe';
import { nameKey } from '../../values/names';
import { taxiRules } from './rules';

/** Words such as "fare", "distance" and "total" head columns of many other tables, so a few prove nothing. */
const MIN_KNOWN_COLUMNS = 4;

const countKnown = ({ names }: Header): number => names.filter((name) => taxiRules.types.has(name)).length;

function holdsFares(header: Header): boolean {
  const position = header.names.indexOf('fare_amount');
  if (position < 0) return false;
  return (
    nameKey(header.written[position]) === nameKey('fare_amount') ||
    header.names.includes('tip_amount') ||
    countKnown(header) >= Math.min(MIN_KNOWN_COLUMNS, Math.floor(header.names.length / 2) + 1)
  );
}

export function matchTrips(headers: Header[]): RecipeMatch | undefined {
  if (headers.some(holdsFares)) return { missing: [] };
  const isNear = headers.some((header) => countKnown(header) >= MIN_KNOWN_COLUMNS);
  return isNear ? { missing: ['fare_amount'] } : undefined;
}
