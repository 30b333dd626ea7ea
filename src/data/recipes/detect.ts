import { quoteAll, Unprocessable } from '../../common/errors';
import { Ingestion } from '../ingestion/ingestion';
import type { Header, IngestRequest } from '../ingestion/recipe';
import type { DatasetSummary } from '../ingestion/summary';
import { nameColumns } from '../tables/column-names';
import type { RawTable, ReadContext } from '../tables/raw-table';
import { changedColumns, overwrittenColumns } from './changed-columns';
import { schemas } from './flights/columns';
import { requireRecipe } from './recipes';
import { recipeNames, requireRowRules } from './rules';

export interface Detection {
  /** The recipes to consider. Files that suit none of them are a table. */
  among?: readonly string[];
  /** Whether the rows come from a dataset of that recipe, so that the columns which it needs are evidence enough. */
  isKnown?: boolean;
  /** Passes over a recipe that would leave out one of the columns. */
  keepsEveryColumn?: boolean;
  /** For a query's rows: passes over a recipe that would change one of the columns. */
  keepsEveryValue?: boolean;
}

const MIN_KEPT_SHARE = 0.8;

function headerOf(table: RawTable, recipe: string, context: ReadContext): Header {
  const rules = requireRowRules(recipe);
  const names = nameColumns(table, (given) => rules.columnName(given), { ...context, warnings: new Set() });
  return {
    names: names.filter((name) => name !== undefined),
    written: table.header.filter((_, position) => names[position] !== undefined),
  };
}

async function detectRecipe(
  tables: RawTable[],
  { among = recipeNames, isKnown, keepsEveryColumn, keepsEveryValue }: Detection,
  { context, warnings, database }: Ingestion,
): Promise<string> {
  const nearMatches = [];
  for (const recipe of among) {
    const { match, ignores } = requireRecipe(recipe);
    const headers = tables.map((table) => headerOf(table, recipe, context));
    const missing = match?.(headers, isKnown)?.missing;
    if (!missing) continue;
    const ignored = keepsEveryColumn && ignores ? headers.flatMap(({ names }) => names.filter(ignores)) : [];
    if (missing.length === 0 && ignored.length === 0) {
      const changed = keepsEveryValue ? await changedColumns(tables[0], recipe, database) : [];
      if (changed.length === 0) return recipe;
      nearMatches.push(
        `The ${recipe} recipe would change ${quoteAll(changed, 5)}, so the rows were read as a plain table.`,
      );
      continue;
    }
    nearMatches.push(
      missing.length > 0
        ? `The columns nearly match the ${recipe} recipe but lack ${quoteAll(missing)}, so the rows were read as a plain table. If it has another name, map it with ?columns=${missing[0]}:NAME.`
        : `The ${recipe} recipe would leave out ${quoteAll(ignored, 5)}, so the rows were read as a plain table. Name the features when you train on it.`,
    );
  }
  for (const warning of nearMatches) warnings.add(warning);
  return 'table';
}

/** Ingests files by the recipe that the user chose, which may not overwrite what a query computed. */
export function ingestByRecipe(
  request: IngestRequest,
  recipe: string,
  { keepsEveryValue }: Detection = {},
): Promise<DatasetSummary> {
  return Ingestion.run(request, async (ingestion) => {
    const [rows] = keepsEveryValue ? await ingestion.openRaw(request.files) : [];
    const overwritten = rows ? await overwrittenColumns(rows, recipe, ingestion.database) : [];
    if (overwritten.length === 0) return requireRecipe(recipe).store(ingestion, request);
    throw new Unprocessable(
      `The ${recipe} recipe would compute ${quoteAll(overwritten, 5)} anew, with other values than the query's. Give it another name, or use ?recipe=table.`,
    );
  });
}

/** Ingests files by the recipe that their form fields, or else their columns, show. */
export async function ingestDetected(
  request: IngestRequest,
  detection: Detection = {},
): Promise<DatasetSummary & { recipe: string }> {
  let recipe = 'flights';
  const summary = await Ingestion.run(request, async (ingestion) => {
    const hasFlightRoles = request.files.some(({ role = '' }) => Object.hasOwn(schemas, role));
    if (!hasFlightRoles)
      recipe = await detectRecipe(await ingestion.openRaw(request.files), detection, ingestion);
    return requireRecipe(recipe).store(ingestion, request);
  });
  const { read, kept } = summary.rows;
  if (recipe !== 'table' && kept < MIN_KEPT_SHARE * read)
    summary.warnings.push(
      `The ${recipe} recipe, which the columns suggest, kept only ${kept} of the ${read} rows. If they are something else, add ?recipe=table.`,
    );
  return { ...summary, recipe };
}
