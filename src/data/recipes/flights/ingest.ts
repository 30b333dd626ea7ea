import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { parquetRelation } from '../../tables/sql';
import type { Table } from '../../reading/table';
import type { Ingestion } from '../../ingestion/ingestion';
import type { IngestRequest } from '../../ingestion/recipe';
import type { DatasetSummary } from '../../ingestion/summary';
import { ends, readingsAt, type Role } from './columns';
import { dateParts } from './derived';
import { cleaningRules, flightRows, type FlightRows } from './flight-rows';
import { joinWeather } from './join';
import { reportMatches } from './matches';
import { openByRole } from './roles';
import { stageStations } from './stations';
import { requireStandardTimes, stageWeather } from './weather';

const weatherColumns = ends.flatMap(readingsAt);

/** Weather columns that the flights came with give way to the joined ones. */
function withWeather(
  flights: FlightRows,
  { weather, stations }: Record<Role, Table[]>,
  { database, warnings, context: { scratch, limits } }: Ingestion,
): { columns: string[]; select: () => Promise<string> } {
  weather.forEach(requireStandardTimes);
  const own = flights.columns.filter((name) => !weatherColumns.includes(name));
  if (own.length < flights.columns.length)
    warnings.add("The flights' own weather columns were replaced from the weather files.");
  const stem = join(scratch, randomUUID());
  return {
    columns: [...own, ...weatherColumns],
    async select() {
      await stageStations(stations, database, warnings);
      await stageWeather(weather, `${stem}-weather`, database, warnings);
      return joinWeather({ ...flights, columns: own }, `${stem}-flights`, database, limits.memoryBytes);
    },
  };
}

export async function storeFlights(
  ingestion: Ingestion,
  request: IngestRequest,
): Promise<Omit<DatasetSummary, 'warnings'>> {
  const { database, warnings } = ingestion;
  const tables = await openByRole(request.files, ingestion);
  ingestion.checkMappings();
  const joins = tables.weather.length > 0;
  if (!joins && tables.stations.length > 0)
    warnings.add('The station map was not used, since no weather was sent.');
  const required = [
    ...(request.clean ? ['arr_del15'] : []),
    ...(joins ? [...dateParts, 'crs_dep_time'] : []),
  ];
  const flights = flightRows(tables.flights, required, warnings);
  const { columns, select } = joins ? withWeather(flights, tables, ingestion) : flights;
  const dropReason = ingestion.dropReasonSql(request.clean ? cleaningRules(columns) : []);
  const summary = await ingestion.store({
    counted: tables.flights,
    columns,
    select: async () => `SELECT *, ${dropReason} FROM (${await select()})`,
  });
  if (!joins) return summary;
  return {
    ...summary,
    matched: await reportMatches(parquetRelation(request.output), columns, database, warnings),
  };
}
