import { quote, quoteAll, Unprocessable } from '../../../common/errors';
import { identifier } from '../../tables/sql';
import type { Table } from '../../reading/table';
import { runsOf, selectSql } from '../../reading/table-set';

/** Trips in one layout: some like files, or the raw 2013 trip files joined to their fare files. */
export interface TripSource {
  tables: Table[];
  /** Looked up for the rows of `tables`. */
  fares: Table[];
  columns: string[];
  select: () => string;
}

/** In a joined source: true, or NULL for a trip that has no fare. */
export const hasFare = identifier(' has fare');

const tripKey = ['medallion', 'hack_license', 'pickup_datetime'];

const isKeyed = (table: Table): boolean =>
  table.has('pickup_datetime') && (table.has('medallion') || table.has('hack_license'));
const isTripHalf = (table: Table): boolean => isKeyed(table) && !table.has('fare_amount');
const isFareHalf = (table: Table): boolean =>
  isKeyed(table) && table.has('fare_amount') && !table.has('trip_distance');
const columnsOf = (tables: Table[]): string[] => [...new Set(tables.flatMap((table) => table.columns))];

/** The two files list trips in the same order, so the nth trip with a key takes the nth fare with it, and no other. */
function joined(tables: Table[], fares: Table[]): TripSource {
  const key = tripKey.filter((name) => [...tables, ...fares].every((table) => table.has(name)));
  const own = columnsOf(tables);
  const added = columnsOf(fares).filter((name) => !own.includes(name));
  const numbered = (side: Table[]) => `
    SELECT *, row_number() OVER (PARTITION BY ${key.join(', ')} ORDER BY " row") AS " repeat"
    FROM (SELECT *, row_number() OVER () AS " row" FROM (${selectSql(side)}))`;
  const select = () => `
    SELECT trip.*, ${added.map((name) => `fare.${identifier(name)}`).join(', ')}, fare." row" > 0 AS ${hasFare}
    FROM (${numbered(tables)}) AS trip LEFT JOIN (${numbered(fares)}) AS fare USING (${key.join(', ')}, " repeat")
    ORDER BY trip." row"`;
  return { tables, fares, columns: [...own, ...added], select };
}

function missingFare(table: Table): Unprocessable {
  const remedy = isTripHalf(table)
    ? 'Send its trip_fare file with it, or map the column with ?columns=fare_amount:NAME.'
    : 'Map it with ?columns=fare_amount:NAME or, if these are no taxi trips, use ?recipe=table.';
  return new Unprocessable(
    `Column "fare_amount" is missing from ${quote(table.name)}. Found: ${quoteAll(table.raw.header)}. ${remedy}`,
  );
}

/** Sorts a dataset's files into sources, in the order of the files. */
export function tripSources(tables: Table[]): TripSource[] {
  const trips = tables.filter(isTripHalf);
  const fares = trips.length > 0 ? tables.filter(isFareHalf) : [];
  const pair = fares.length > 0 ? joined(trips, fares) : undefined;
  const listed = tables.filter(
    (table) => !pair || table === trips[0] || !(isTripHalf(table) || isFareHalf(table)),
  );
  return runsOf(listed, (table) => JSON.stringify(table.columns)).map((run) => {
    if (pair && run[0] === trips[0]) return pair;
    if (!run[0].has('fare_amount')) throw missingFare(run[0]);
    return { tables: run, fares: [], columns: run[0].columns, select: () => selectSql(run) };
  });
}
