import { quoteAll } from '../../../common/errors';
import type { Database } from '../../tables/database';
import { type End, ends, readingsAt } from './columns';
import { dateParts, dateSql } from './derived';
import { airportSql } from './join';

/** Below this share of flights with weather, a warning looks for the cause. */
const goodShare = 0.9;
const places = { origin: 'origin', dest: 'destination' };

const hasWeather = (end: End): string => `coalesce(${readingsAt(end).join(', ')}) IS NOT NULL`;

/** What most of the flights that have no weather at one end lack. */
async function causeOfMisses(
  end: End,
  flights: string,
  columns: string[],
  database: Database,
): Promise<string> {
  if (!columns.includes(end)) return `the flights have no column "${end}"`;
  const [[cause, airports]] = await database.rows<[string, string[] | null]>(`
    WITH routes AS (
      SELECT origin, ${end} AS airport, ${airportSql('origin', columns)} AS origin_key, ${airportSql(end, columns)} AS key,
        count(*) AS flights FROM ${flights} WHERE NOT ${hasWeather(end)} GROUP BY ALL),
    causes AS (
      SELECT routes.*, CASE WHEN site IS NULL THEN 'unmapped'
        WHEN origin_key NOT IN (SELECT airport FROM stations) THEN 'unzoned'
        WHEN site NOT IN (SELECT site FROM weather) THEN 'unobserved' ELSE 'untimely' END AS cause
      FROM routes LEFT JOIN stations ON stations.airport = key)
    SELECT cause, list(named ORDER BY flights DESC, named) FILTER (named IS NOT NULL)
    FROM (SELECT cause, if(cause = 'unzoned', origin, airport) AS named, sum(flights) AS flights FROM causes GROUP BY ALL)
    GROUP BY cause ORDER BY sum(flights) DESC, cause LIMIT 1`);
  if (!airports) return `column "${end}" is empty`;
  const named = quoteAll(airports, 5);
  if (cause === 'unmapped') return `the station map lacks ${named}`;
  if (cause === 'unzoned') return `the station map lacks the origins ${named}, whose time zones are needed`;
  if (cause === 'unobserved') return `the weather files have nothing from the stations of ${named}`;
  const span = (date: string, from: string) => `(SELECT min(${date}) || ' to ' || max(${date}) FROM ${from})`;
  const [[flown, observed]] = await database.rows<[string | null, string]>(
    `SELECT ${span(dateSql(dateParts), flights)}, ${span('make_timestamp(hour * 3600000000)::DATE', 'weather')}`,
  );
  return `nothing was observed at ${named} in the hours of departure. The flights run from ${flown ?? 'no date'}, and the weather from ${observed}`;
}

/** The share of the stored flights that have weather at each end. */
export async function reportMatches(
  flights: string,
  columns: string[],
  database: Database,
  warnings: Set<string>,
): Promise<Record<End, number>> {
  const [[origin, dest]] = await database.rows<number[]>(
    `SELECT ${ends.map((end) => `count(*) FILTER (${hasWeather(end)}) / count(*)`).join(', ')} FROM ${flights}`,
  );
  const matched = { origin, dest };
  for (const end of ends.filter((each) => matched[each] < goodShare)) {
    const share = Number((100 * matched[end]).toPrecision(3));
    const subject =
      share === 0 ? 'No flight has weather at its' : `Only ${share}% of the flights have weather at their`;
    warnings.add(`${subject} ${places[end]}: ${await causeOfMisses(end, flights, columns, database)}.`);
  }
  return matched;
}
