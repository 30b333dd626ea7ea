import { quote, quoteAll } from '../../../common/errors';
import type { Table } from '../../reading/table';
import { runsOf, selectSql, unionSql } from '../../reading/table-set';
import { withDerivedColumns } from '../../ingestion/derived-column';
import type { CleaningRule } from '../../ingestion/ingestion';
import { schemas } from './columns';
import { dateParts, dateSql, flightDerivations } from './derived';
import { isClockTimeSql } from './number-codes';
import { missingColumn } from './roles';

const { types } = schemas.flights;
const delays = ['arr_delay', 'arr_delay_new'];

/** Carriers and airports have a code, and a number that BTS gives them. */
const identities = [
  { codes: ['carrier', 'unique_carrier'], id: 'airline_id' },
  { codes: ['origin'], id: 'origin_airport_id' },
  { codes: ['dest'], id: 'dest_airport_id' },
];

/** One layout's rows, with upper-case codes, the derived columns and the label. */
function layoutOf(tables: Table[], byId: typeof identities): { select: () => string; columns: string[] } {
  const own = tables[0].columns;
  const labels = own.filter((name) => delays.includes(name)).map((delay) => `(${delay} >= 15)::INTEGER`);
  if (own.includes('arr_del15')) labels.unshift('arr_del15');
  const items = new Map(own.map((name) => [name, types.get(name) === 'category' ? `upper(${name})` : name]));
  if (labels.length > 0) items.set('arr_del15', `coalesce(${labels.join(', ')})`);
  for (const { codes, id } of byId) items.set(codes[0], id);
  const list = [...items].map(([name, value]) => `${value} AS ${name}`).join(', ');
  const derive = (source: string) =>
    withDerivedColumns(`SELECT ${list} FROM (${source})`, [...items.keys()], flightDerivations);
  return { select: () => derive(selectSql(tables)).select, columns: derive('').columns };
}

/** Where some file has only numbers, all files use them, so that one airport is one category. */
function identifiedById(tables: Table[], warnings: Set<string>): typeof identities {
  return identities.filter(({ codes, id }) => {
    const uncoded = tables.find((table) => table.has(id) && !codes.some((code) => table.has(code)));
    const unnumbered = tables.find((table) => !table.has(id));
    if (uncoded && unnumbered && codes.some((code) => unnumbered.has(code))) {
      warnings.add(
        `${quote(uncoded.name)} gives "${codes[0]}" by BTS id and ${quote(unnumbered.name)} by code, so each counts as two categories. Download both with "${id}".`,
      );
    }
    return uncoded && !unnumbered;
  });
}

function warnOfUnknownColumns({ name, raw, positions }: Table, warnings: Set<string>): void {
  const used = new Set(positions.values());
  const unknown = raw.header.filter((column, position) => column && !used.has(position));
  if (unknown.length === 0) return;
  warnings.add(`The recipe does not keep these columns of ${quote(name)}: ${quoteAll(unknown, 8)}.`);
}

export interface FlightRows {
  columns: string[];
  select: () => string;
}

/** The flights of all files, in order. Each file must have or derive the `required` columns. */
export function flightRows(tables: Table[], required: string[], warnings: Set<string>): FlightRows {
  const byId = identifiedById(tables, warnings);
  const layouts = runsOf(tables, (table) => table.columns.join()).map((run) => {
    const layout = layoutOf(run, byId);
    const lacking = required.find((name) => !layout.columns.includes(name));
    if (lacking === 'arr_del15')
      throw missingColumn(
        run[0].raw,
        lacking,
        ', add ARR_DELAY, or keep unlabelled flights with ?clean=false',
      );
    if (lacking) {
      const column = dateParts.includes(lacking) ? 'fl_date' : lacking;
      throw missingColumn(run[0].raw, column, ', or send no weather, which is joined by it');
    }
    warnOfUnknownColumns(run[0], warnings);
    return layout;
  });
  const present = new Set(layouts.flatMap(({ columns }) => columns));
  present.delete('unique_carrier');
  return {
    columns: [...types.keys()].filter((name) => present.has(name)),
    select: () => unionSql(layouts.map(({ select }) => select())),
  };
}

/** A flight counts under the first rule that it fails. Only the label must be there. */
export function cleaningRules(columns: string[]): CleaningRule[] {
  const rules = [
    { reason: 'no arr_del15', keeps: 'arr_del15 IS NOT NULL' },
    { reason: 'arr_del15 is not 0 or 1', keeps: 'arr_del15 IN (0, 1)' },
    ...['crs_dep_time', 'crs_arr_time']
      .filter((time) => columns.includes(time))
      .map((time) => ({
        reason: `${time} is no time of day`,
        keeps: `${isClockTimeSql(time)} IS NOT FALSE`,
      })),
  ];
  if (!dateParts.every((part) => columns.includes(part))) return rules;
  const keeps = `${dateParts.join(' + ')} IS NULL OR ${dateSql(dateParts)} IS NOT NULL`;
  return [...rules, { reason: 'the date does not exist', keeps }];
}
