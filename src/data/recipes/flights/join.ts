import type { Database } from '../../tables/database';
import { literal, parquetRelation } from '../../tables/sql';
import { type End, ends, readings } from './columns';
import { dateParts, dateSql } from './derived';
import type { FlightRows } from './flight-rows';
import { isClockTimeSql } from './number-codes';
import { clockTimeToUtcSql } from './zones';

/** What a row takes while it is joined and sorted, with room to spare. */
const bytesPerRow = 1000;

/** The scheduled departure on the origin's clock, rounded down to the hour. */
const departureSql = `CASE WHEN ${isClockTimeSql('crs_dep_time')}
  THEN ${dateSql(dateParts)} + to_hours(floor(crs_dep_time / 100)::INTEGER) END`;

/** The name by which the station map knows an airport: its code or its id. */
export function airportSql(end: End, columns: string[]): string {
  const id = `${end}_airport_id`;
  if (!columns.includes(end)) return 'NULL::VARCHAR';
  return columns.includes(id)
    ? `CASE WHEN ${end} IN (SELECT airport FROM stations) THEN ${end} ELSE ${id} END`
    : end;
}

/** A zone's rules are slow to ask, so they are asked once for each hour and not for each flight. */
function joinedSql(flights: string, columns: string[]): string {
  const weather = ends.flatMap((end) =>
    readings.map((reading) => `at_${end}.${reading} AS ${end}_${reading}`),
  );
  return `
    WITH placed AS NOT MATERIALIZED (
      SELECT flight.*, here.zone, here.shift, here.site AS origin_site, there.site AS dest_site
      FROM (SELECT *, ${departureSql} AS departure, ${ends.map((end) => `${airportSql(end, columns)} AS ${end}_key`).join(', ')}
        FROM ${flights}) AS flight
      LEFT JOIN stations AS here ON here.airport = origin_key
      LEFT JOIN stations AS there ON there.airport = dest_key),
    hours AS MATERIALIZED (
      SELECT *, floor((${clockTimeToUtcSql('departure', 'zone')} - shift) / 3600)::INTEGER AS hour
      FROM (SELECT DISTINCT zone, shift, departure FROM placed)),
    wanted AS MATERIALIZED (FROM weather WHERE hour IN (SELECT hour FROM hours))
    SELECT ${columns.map((name) => `placed.${name}`).join(', ')}, ${weather.join(', ')}
    FROM placed LEFT JOIN hours USING (zone, shift, departure)
    ${ends.map((end) => `LEFT JOIN wanted AS at_${end} ON at_${end}.site = ${end}_site AND at_${end}.hour = hours.hour`).join(' ')}
    ORDER BY file_row_number`;
}

/**
 * The flights in order, with the weather at both ends in the UTC hour of departure. A join loses the order of its
 * rows, and sorting them all again would spill several times their size, so they are joined in slices that fit in memory.
 */
export async function joinWeather(
  { select, columns }: FlightRows,
  path: string,
  database: Database,
  memoryBytes: number,
): Promise<string> {
  const copy = (query: string, to: string) =>
    database.rows<[bigint]>(`COPY (${query}) TO ${literal(to)} (FORMAT parquet)`);
  const [[count]] = await copy(`SELECT ${columns.join(', ')} FROM (${select()})`, path);
  const size = Math.floor(memoryBytes / bytesPerRow);
  const slice = (start: number) =>
    joinedSql(
      `(SELECT *, file_row_number FROM ${parquetRelation(path)} WHERE file_row_number BETWEEN ${start} AND ${start + size - 1})`,
      columns,
    );
  if (count <= size) return slice(0);
  const parts: string[] = [];
  for (let start = 0; start < count; start += size) {
    await copy(slice(start), `${path}-${start}`);
    parts.push(`FROM ${parquetRelation(`${path}-${start}`)}`);
  }
  return parts.join(' UNION ALL ');
}
