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

/** From 1982 to 2064, under a name that speaks of time. */
function looksLikeSpreadsheetDays({ name, min = 0, max = 0 }: ColumnProfile): boolean {
  return /date|timestamp/i.test(name) && min > 30_000 && max < 60_000;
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
  for (const { name } of summary.columns.filter(looksLikeSpreadsheetDays)) {
    ingestion.warnings.add(
      `Column ${quote(name)} was read as numbers, but may be a spreadsheet's count of days. If so, format it as dates and save it again.`,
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
