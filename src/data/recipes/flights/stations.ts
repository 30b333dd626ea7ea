import { quote, quoteAll, Unprocessable } from '../../../common/errors';
import type { Database } from '../../tables/database';
import { literal } from '../../tables/sql';
import type { Table } from '../../reading/table';
import { selectSql } from '../../reading/table-set';
import { type Clock, clockOf } from './zones';

/** LCD's ids end in the WBAN: 72219013874, 722190-13874, WBAN:13874 and USW00013874. 99999 stands for none. */
const stationId = String.raw`^(?:[A-Z]?\d{1,6}-?|[A-Z]{2}W000|WBAN:)(\d{5})$`;
/** A spreadsheet may have grouped the digits. As a category, 94.780 has become 94.78. */
const groupedWban = String.raw`^(\d\d?)[,.'\pZ](\d{1,3})$`;

/** A station's WBAN with no leading zeros, or else its id as it is. */
export function wbanSql(id: string): string {
  const wban = `ltrim(regexp_extract(upper(${id}), ${literal(stationId)}, 1), '0')`;
  const group = (number: number) => `regexp_extract(${id}, ${literal(groupedWban)}, ${number})`;
  return `CASE WHEN regexp_matches(${id}, ${literal(groupedWban)}) THEN ${group(1)} || rpad(${group(2)}, 3, '0')
    WHEN strlen(${id}) <= 5 OR ${wban} IN ('', '99999') THEN upper(${id}) ELSE ${wban} END`;
}

interface Site extends Clock {
  wban: string;
}

async function readSites(
  tables: Table[],
  database: Database,
  warnings: Set<string>,
): Promise<Map<string, Site>> {
  const keys = ['airport', 'airport_id'].filter((key) => tables.some((table) => table.has(key)));
  const rows = await database.rows<(string | null)[]>(
    `SELECT ${wbanSql('wban')}, time_zone, ${keys.map((key) => `upper(${key})`).join(', ')} FROM (${selectSql(tables)})`,
  );
  const names = await database.rows<[string]>(
    `SELECT name FROM pg_timezone_names() WHERE name LIKE '%/%' OR name IN ('UTC', 'GMT') OR name LIKE '_ST__DT'`,
  );
  const zoneNames = new Map(names.map(([name]) => [name.toLowerCase(), name]));
  const sites = new Map<string, Site>();
  const repeated = new Set<string>();
  const faults: string[] = [];
  for (const [wban, timeZone, ...given] of rows) {
    const airports = given.filter((airport) => airport !== null);
    if (airports.length === 0) continue;
    const clock = wban && timeZone ? clockOf({ timeZone, wban, airports }, zoneNames) : undefined;
    if (!wban || !clock) {
      faults.push(`${quote(airports[0])} has ${wban ? `the time zone ${quote(timeZone ?? '')}` : 'no WBAN'}`);
      continue;
    }
    const site = { wban, ...clock };
    for (const airport of airports) {
      if (!sites.has(airport)) sites.set(airport, site);
      else if (JSON.stringify(sites.get(airport)) !== JSON.stringify(site)) repeated.add(airport);
    }
  }
  const remedy =
    'Give each airport a WBAN, and an IANA zone such as America/Chicago or a standard offset such as -6.';
  if (sites.size === 0)
    throw new Unprocessable(
      `No row of ${quote(tables[0].name)} can be used: ${faults[0] ?? 'none has an airport'}. ${remedy}`,
    );
  if (faults.length > 0)
    warnings.add(`${faults.length} of the station map's rows cannot be used: ${faults[0]}. ${remedy}`);
  if (repeated.size > 0)
    warnings.add(
      `The station map has different rows for ${quoteAll([...repeated], 5)}. The first of each is used.`,
    );
  return sites;
}

/** Makes the table `stations`, with one row for each airport. Airports with one station and one clock share a `site`. */
export async function stageStations(
  tables: Table[],
  database: Database,
  warnings: Set<string>,
): Promise<void> {
  const rows = [...(await readSites(tables, database, warnings))].map(
    ([airport, { wban, zone, shift }]) => `(${[airport, wban, zone].map(literal).join(', ')}, ${shift})`,
  );
  await database.run(`CREATE OR REPLACE TABLE stations AS
    SELECT *, (dense_rank() OVER (ORDER BY wban, zone, shift))::INTEGER AS site
    FROM (VALUES ${rows.join(', ')}) AS given(airport, wban, zone, shift)`);
}
