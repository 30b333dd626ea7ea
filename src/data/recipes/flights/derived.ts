import type { DerivedColumn } from '../../ingestion/derived-column';

export const dateParts = ['year', 'month', 'day_of_month'];

/** NULL for a day that the calendar lacks. */
export function dateSql([year, month, day]: string[]): string {
  const whole = [year, month, day].map((part) => `${part} = floor(${part})`).join(' AND ');
  return `CASE WHEN ${whole} AND ${year} BETWEEN 1000 AND 9999
    THEN try(make_date(${year}::INTEGER, ${month}::INTEGER, ${day}::INTEGER)) END`;
}

/** Monday is 1, as in BTS's files. */
function dayOfWeek([year, month, day]: number[]): number | null {
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists =
    date.getUTCFullYear() === year && date.getUTCMonth() + 1 === month && date.getUTCDate() === day;
  return exists && year >= 1000 && year <= 9999 ? date.getUTCDay() || 7 : null;
}

function partOfDate(part: string, of: (date: Date) => number): DerivedColumn {
  return {
    from: ['fl_date'],
    wins: true,
    sql: ([date]) => `${part}(${date})::INTEGER`,
    compute: ([seconds]) => of(new Date(1000 * Math.floor(Number(seconds)))),
  };
}

/** A column that another stands in for. */
function orElse(other: string): DerivedColumn {
  return { from: [other], wins: false, sql: ([value]) => value, compute: ([value]) => value };
}

/** In the order in which they are derived. */
export const flightDerivations = new Map<string, DerivedColumn>(
  Object.entries({
    year: partOfDate('year', (date) => date.getUTCFullYear()),
    month: partOfDate('month', (date) => date.getUTCMonth() + 1),
    day_of_month: partOfDate('day', (date) => date.getUTCDate()),
    day_of_week: {
      from: dateParts,
      wins: true,
      sql: (parts) => `isodow(${dateSql(parts)})::INTEGER`,
      compute: (parts) => dayOfWeek(parts.map(Number)),
    } satisfies DerivedColumn,
    unique_carrier: orElse('airline_id'),
    carrier: orElse('unique_carrier'),
    origin: orElse('origin_airport_id'),
    dest: orElse('dest_airport_id'),
  }),
);
