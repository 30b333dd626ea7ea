import { quote, quoteAll, Unprocessable } from '../../../common/errors';
import { nameColumns } from '../../tables/column-names';
import type { RawTable, ReadContext } from '../../tables/raw-table';
import type { SourceFile } from '../../tables/source-file';
import type { Table } from '../../reading/table';
import type { Ingestion } from '../../ingestion/ingestion';
import { type Role, schemas } from './columns';

const roles = Object.keys(schemas) as Role[];

/** Columns of which any one will do. The first is the one to ask for. */
export type Need = string[];

export const needs = {
  flights: [['origin', 'origin_airport_id']],
  weather: [['wban'], ['date'], [...schemas.weather.numberCodes.keys()].filter((name) => name !== 'time')],
  stations: [['airport', 'airport_id'], ['wban'], ['time_zone']],
} satisfies Record<Role, Need[]>;

export function missingColumn({ name, header }: RawTable, column: string, otherRemedy = ''): Unprocessable {
  return new Unprocessable(
    `Column "${column}" is missing from ${quote(name)}. Found: ${quoteAll(header)}. Map it with ?columns=${column}:NAME${otherRemedy}.`,
  );
}

function unmetNeed(table: RawTable, role: Role, context: ReadContext): Need | undefined {
  const names = nameColumns(table, (given) => schemas[role].columnName(given), {
    ...context,
    warnings: new Set(),
  });
  return needs[role].find((need) => !need.some((name) => names.includes(name)));
}

function roleOf(table: RawTable, given: Role | undefined, context: ReadContext): Role {
  const fitting = roles.filter((role) => !unmetNeed(table, role, context));
  if (given) {
    const unmet = unmetNeed(table, given, context);
    if (!unmet) return given;
    throw missingColumn(table, unmet[0], fitting.length > 0 ? `, or send the file as "${fitting[0]}"` : '');
  }
  if (fitting.length === 1) return fitting[0];
  throw new Unprocessable(
    `The columns of ${quote(table.name)} do not show whether it holds flights, weather or stations. Found: ${quoteAll(table.header)}. ` +
      `Send it as the multipart field, or under the key of "blobs", that says which: ${quoteAll(roles)}.`,
  );
}

function requireCompanions({ flights, weather, stations }: Record<Role, RawTable[]>): void {
  if (flights.length === 0) {
    const [kind, table] = weather.length > 0 ? ['weather', weather[0]] : ['stations', stations[0]];
    throw new Unprocessable(
      `${quote(table.name)} holds ${kind}, and no file holds flights. Send BTS on-time records with it, as the multipart field "flights".`,
    );
  }
  if (weather.length > 0 && stations.length === 0) {
    throw new Unprocessable(
      'Weather cannot be joined to flights without a station map. Send a table of airport, wban and time_zone as the multipart field "stations".',
    );
  }
}

const btsDate = /^(\d|1[0-2])\/\d\d?\/\d{4} 12:00:00 AM$/;

/** BTS's downloads have the month first. They are sorted by date, so their first rows do not show that. */
function dateOrderOf(tables: RawTable[]): 'mdy' | undefined {
  const hasBtsDates = ({ sample }: RawTable) =>
    sample.every(
      ({ cells, fault }) => fault !== undefined || cells.some((cell) => btsDate.test(String(cell))),
    );
  return tables.every(hasBtsDates) ? 'mdy' : undefined;
}

/** Opens each file as what it was sent as, or else as what its columns show it to be. */
export async function openByRole(files: SourceFile[], ingestion: Ingestion): Promise<Record<Role, Table[]>> {
  const found: Record<Role, RawTable[]> = { flights: [], weather: [], stations: [] };
  const givenRole = (file: SourceFile) => roles.find((role) => role === file.role);
  for (const given of new Set(files.length > 0 ? files.map(givenRole) : [undefined])) {
    for (const table of await ingestion.openRaw(files.filter((file) => givenRole(file) === given))) {
      found[roleOf(table, given, ingestion.context)].push(table);
    }
  }
  requireCompanions(found);
  const adopt = (role: Role) =>
    found[role].length > 0
      ? ingestion.adopt(found[role], schemas[role], dateOrderOf(found[role])).tables
      : [];
  return { flights: adopt('flights'), weather: adopt('weather'), stations: adopt('stations') };
}
