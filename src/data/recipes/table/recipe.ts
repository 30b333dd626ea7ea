import { quote, quoteAll, Unprocessable } from '../../../common/errors';
import { selectSql, type TableSet } from '../../reading/table-set';
import { Ingestion } from '../../ingestion/ingestion';
import type { Recipe } from '../../ingestion/recipe';
import type { ColumnProfile } from '../../ingestion/summary';
import { defaultTableFeatures } from './features';
import { tableRules } from './rules';

function checkLayouts({ tables, columns }: TableSet, warnings: Set<string>): void {
  for (const table of tables) {
    if (!table.columns.some((name) => tables[0].has(name))) {
      throw new Unprocessable(
        `${quote(table.name)} has no column in common with ${quote(tables[0].name)}. Make a dataset of each, or map the names with ?columns=.`,
      );
    }
    const lacking = columns.filter((name) => !table.has(name));
    if (lacking.length > 0)
      warnings.add(`${quote(table.name)} lacks ${quoteAll(lacking, 5)}, so its rows have no values there.`);
  }
}

/** What a column's numbers may count: days or a smaller unit. A name that speaks of time makes a wider range suspect. */
function timeCountOf({ name, distinct, min = 0, max = 0 }: ColumnProfile): string | undefined {
  const isWithin = (from: number, to: number) => min >= from && max < to;
  // The days are those from 1982 to 2064, or from 2009 to 2036.
  if (/date|timestamp/i.test(name) ? isWithin(30_000, 60_000) : distinct > 10 && isWithin(40_000, 50_000))
    return "a spreadsheet's count of days";
  const isNamed = /date|time|when|_at$|^ts$/i.test(name);
  const [from, to] = isNamed ? [1e9, 3e9] : [1.4e9, 2e9];
  return [1, 1e3, 1e6].some((unit) => isWithin(from * unit, to * unit))
    ? 'times counted from 1970'
    : undefined;
}

const storeTable: Recipe['store'] = async (ingestion, request) => {
  const set = await ingestion.open(request.files, { ...tableRules, others: 'infer', timeZone: 'UTC' });
  ingestion.checkMappings();
  checkLayouts(set, ingestion.warnings);
  const summary = await ingestion.store({
    counted: set.tables,
    columns: set.columns,
    select: () => `SELECT *, ${ingestion.dropReasonSql([])} FROM (${selectSql(set.tables)})`,
  });
  for (const column of summary.columns) {
    const { name } = column;
    const count = timeCountOf(column);
    if (count && !set.tables.some((table) => table.declaredType(name)))
      ingestion.warnings.add(
        `Column ${quote(name)} was read as numbers, but may be ${count}. If so, add ?types=${name}:datetime.`,
      );
  }
  return summary;
};

export const tableRecipe: Recipe = {
  name: 'table',
  ingest: (request) => Ingestion.run(request, storeTable),
  store: storeTable,
  defaultFeatures: defaultTableFeatures,
  infersColumns: true,
  isCategory: (column) => column.type === 'category',
  leaks: (column, target) => column === target,
};
