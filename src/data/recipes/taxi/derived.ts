import type { DerivedColumn } from '../../ingestion/derived-column';
import { daysBefore } from '../../values/datetimes';

const day = 86_400;
const earthRadiusMiles = 3958.8;

/** A column computed from numbers and times. */
function derived(
  from: string[],
  wins: boolean,
  sql: (inputs: string[]) => string,
  compute: (inputs: number[]) => number | string | null,
): DerivedColumn {
  return { from, wins, sql, compute };
}

/** Monday is 1. The first of January 1970 was a Thursday. */
const weekdayOf = (time: number): number => ((((Math.floor(time / day) + 3) % 7) + 7) % 7) + 1;

/** An ISO week belongs to the year of its Thursday. */
function isoWeekOf(time: number): number {
  const thursday = Math.floor(time / day) + 4 - weekdayOf(time);
  let year = 1971 + Math.floor(thursday / 365.2425);
  while (daysBefore(year, 1) > thursday) year--;
  return Math.floor((thursday - daysBefore(year, 1)) / 7) + 1;
}

/**
 * Great-circle miles to four places, beyond which two libraries' sines may differ. A meter with no GPS fix reports
 * zeros, which are no place.
 */
const directDistance = derived(
  ['pickup_longitude', 'pickup_latitude', 'dropoff_longitude', 'dropoff_latitude'],
  false,
  ([x1, y1, x2, y2]) => {
    const isPlace = (x: string, y: string) =>
      `${x} <> 0 AND ${y} <> 0 AND abs(${x}) <= 180 AND abs(${y}) <= 90`;
    const haversine = `pow(sin(radians(${y2} - ${y1}) / 2), 2) + cos(radians(${y1})) * cos(radians(${y2})) * pow(sin(radians(${x2} - ${x1}) / 2), 2)`;
    return `CASE WHEN ${isPlace(x1, y1)} AND ${isPlace(x2, y2)}
      THEN floor(${2 * earthRadiusMiles}::DOUBLE * asin(least(1, sqrt(${haversine}))) * 10000 + 0.5) / 10000 END`;
  },
  ([x1, y1, x2, y2]) => {
    const isPlace = (x: number, y: number) => x !== 0 && y !== 0 && Math.abs(x) <= 180 && Math.abs(y) <= 90;
    if (!isPlace(x1, y1) || !isPlace(x2, y2)) return null;
    const radians = (degrees: number) => degrees * (Math.PI / 180);
    const haversine =
      Math.sin(radians(y2 - y1) / 2) ** 2 +
      Math.cos(radians(y1)) * Math.cos(radians(y2)) * Math.sin(radians(x2 - x1) / 2) ** 2;
    return (
      Math.floor(2 * earthRadiusMiles * Math.asin(Math.min(1, Math.sqrt(haversine))) * 10_000 + 0.5) / 10_000
    );
  },
);

/** In the order in which they are derived. */
export const taxiDerivations = new Map<string, DerivedColumn>(
  Object.entries({
    pickup_hour: derived(
      ['pickup_datetime'],
      true,
      ([time]) => `hour(${time})::INTEGER`,
      ([time]) => ((Math.floor(time / 3600) % 24) + 24) % 24,
    ),
    pickup_week: derived(
      ['pickup_datetime'],
      true,
      ([time]) => `((dayofyear(${time}::DATE + (4 - isodow(${time}))::INTEGER) + 6) // 7)::INTEGER`,
      ([time]) => isoWeekOf(time),
    ),
    weekday: derived(
      ['pickup_datetime'],
      true,
      ([time]) => `isodow(${time})::INTEGER`,
      ([time]) => weekdayOf(time),
    ),
    traffic_time_bin: derived(
      ['pickup_hour'],
      true,
      ([hour]) => `CASE WHEN ${hour} < 7 OR ${hour} >= 20 THEN 'Night' WHEN ${hour} < 11 THEN 'AMRush'
        WHEN ${hour} < 16 THEN 'Afternoon' WHEN ${hour} < 20 THEN 'PMRush' END`,
      ([hour]) =>
        hour < 7 || hour >= 20 ? 'Night' : hour < 11 ? 'AMRush' : hour < 16 ? 'Afternoon' : 'PMRush',
    ),
    trip_time_in_secs: derived(
      ['pickup_datetime', 'dropoff_datetime'],
      false,
      ([pickup, dropoff]) => `(floor(epoch(${dropoff})) - floor(epoch(${pickup})))`,
      ([pickup, dropoff]) => Math.floor(dropoff) - Math.floor(pickup),
    ),
    direct_distance: directDistance,
    tipped: derived(
      ['tip_amount'],
      true,
      ([tip]) => `(${tip} > 0)::INTEGER`,
      ([tip]) => Number(tip > 0),
    ),
    tip_class: derived(
      ['tip_amount'],
      true,
      ([tip]) => `(${[0, 5, 10, 20].map((limit) => `(${tip} > ${limit})::INTEGER`).join(' + ')})`,
      ([tip]) => [0, 5, 10, 20].filter((limit) => tip > limit).length,
    ),
  }),
);
