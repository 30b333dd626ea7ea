import type { Header, RecipeMatch } from '../../ingestion/recipe';
import { nameKey } from '../../values/names';
import { taxiRules } from './rules';

/** Words such as "fare", "distance" and "total" head columns of many other tables, so a few prove nothing. */
const MIN_KNOWN_COLUMNS = 4;

const countKnown = ({ names }: Header): number => names.filter((name) => taxiRules.types.has(name)).length;

/** What the names of a taxi's columns have, and those of a train's or a flight's do not. */
const taxiWords =
  /pickup|dropoff|^(pu|do)location|medallion|hack|mta|ratecode|storeand|^tip|^trip|passengercount|vendor|paymenttype/;

/** A fare, and either several of a taxi's own columns or nothing but a taxi's. */
function holdsFares(header: Header): boolean {
  const { names, written } = header;
  if (!names.includes('fare_amount')) return false;
  const telling = names.filter((name, i) => taxiRules.types.has(name) && taxiWords.test(nameKey(written[i])));
  const known = countKnown(header);
  return (telling.length > 1 && known >= MIN_KNOWN_COLUMNS) || (telling.length > 0 && known === names.length);
}

export function matchTrips(headers: Header[], isKnown = false): RecipeMatch | undefined {
  if (headers.some((header) => (isKnown ? header.names.includes('fare_amount') : holdsFares(header))))
    return { missing: [] };
  const isNear = headers.some((header) => countKnown(header) >= MIN_KNOWN_COLUMNS);
  return isNear ? { missing: ['fare_amount'] } : undefined;
}
