import { quote, Unprocessable } from '../../../common/errors';
import type { Database } from '../../tables/database';
import { literal, parquetRelation } from '../../tables/sql';
import type { Table } from '../../reading/table';
import { selectSql, unionSql } from '../../reading/table-set';
import { readWrittenTime } from '../../values/datetimes';
import { type Reading, readings } from './columns';
import { isClockTimeSql } from './number-codes';
import { missingColumn } from './roles';
import { wbanSql } from './stations';
import { firstValues, possibleRanges, readingsSql } from './weather-units';
import { standardOffsetSql } from './zones';

const dateAlone = /^(\d{8}|[^:]+[-/][^:]+)$/;

export function requireStandardTimes(table: Table): void {
  const dates = firstValues(table, 'date');
  if (!table.has('time') && dates.every((date) => dateAlone.test(date)))
    throw missingColumn(table.raw, 'time', ', or send hourly observations in place of daily ones');
  const instant = dates.find((date) => !table.has('time') && readWrittenTime(date, 'mdy').isInstant);
  if (instant === undefined) return;
  throw new Unprocessable(
    `${quote(instant)} in ${quote(table.name)} has an offset from UTC. Give weather in each station's local standard time with no offset, as NOAA does.`,
  );
}

function observationsSql(table: Table, warnings: Set<string>): string {
  const values = readingsSql(table, warnings);
  const observed = table.has('time')
    ? `CASE WHEN ${isClockTimeSql('time')} THEN date::DATE + to_minutes((floor(time / 100) * 60 + time % 100)::INTEGER) END`
    : 'date';
  return `SELECT ${wbanSql('wban')} AS wban, ${observed} AS observed,
    ${readings.map((reading) => `${values[reading]} AS ${reading}`).join(', ')} FROM (${selectSql([table])})`;
}

const isPossible = (reading: Reading): string =>
  `${reading} BETWEEN ${possibleRanges[reading].join(' AND ')}`;

async function warnOfFaults(observations: string, database: Database, warnings: Set<string>): Promise<void> {
  const [[untimed, ...impossible]] = await database.rows<bigint[]>(
    `SELECT count(*) - count(observed), ${readings.map((reading) => `count(*) FILTER (NOT ${isPossible(reading)})`).join(', ')}
     FROM ${observations}`,
  );
  if (untimed > 0) warnings.add(`Weather rows with no date or no time of day were not used: ${untimed}.`);
  readings.forEach((reading, i) => {
    if (impossible[i] === 0n) return;
    const range = possibleRanges[reading].join(' to ');
    warnings.add(`Readings of "${reading}" outside ${range} were taken as missing: ${impossible[i]}.`);
  });
}

/** Decimals add up to the same sum in any order, so the means do not depend on the threads. */
const meanSql = (reading: Reading): string =>
  `round(avg(CASE WHEN ${isPossible(reading)} THEN ${reading}::DECIMAL(9, 6) END), 4)`;

/**
 * Makes the table `weather`: one row for each site of `stations` and each UTC hour since 1970, with the means of what
 * was observed in the hour up to it. LCD's daily and monthly summaries have no hourly readings, and so drop out.
 */
export async function stageWeather(
  tables: Table[],
  path: string,
  database: Database,
  warnings: Set<string>,
): Promise<void> {
  await database.run(`COPY (
      FROM (${unionSql(tables.map((table) => observationsSql(table, warnings)))})
      WHERE list_contains((SELECT list(DISTINCT wban) FROM stations), wban) AND coalesce(${readings.join(', ')}) IS NOT NULL
    ) TO ${literal(path)} (FORMAT parquet)`);
  const observations = parquetRelation(path);
  await warnOfFaults(observations, database, warnings);
  await database.run(`CREATE OR REPLACE TABLE weather AS
    WITH sites AS (
      SELECT site, wban, year, shift + ${standardOffsetSql('zone', 'year')} AS ahead
      FROM (SELECT DISTINCT site, wban, zone, shift FROM stations), (SELECT DISTINCT year(observed) AS year FROM ${observations}))
    SELECT site, ceil((epoch(observed) - ahead) / 3600)::INTEGER AS hour,
      ${readings.map((reading) => `${meanSql(reading)} AS ${reading}`).join(', ')}
    FROM ${observations} AS seen JOIN sites ON seen.wban = sites.wban AND year(observed) = sites.year
    GROUP BY site, hour`);
}
