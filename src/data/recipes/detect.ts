import { quoteAll } from '../../common/errors';
import { Ingestion } from '../ingestion/ingestion';
import type { Header, IngestRequest } from '../ingestion/recipe';
import type { DatasetSummary } from '../ingestion/summary';
import { nameColumns } from '../tables/column-names';
import type { RawTable, ReadContext } from '../tables/raw-table';
import { schemas } from './flights/columns';
import { requireRecipe } from './recipes';
import { recipeNames, requireRowRules } from './rules';

export interface Detection {
  /** The recipes to consider. Files that suit none of them are a table. */
  among?: readonly string[];
  /** Passes over a recipe that would leave out one of the columns. */
  keepsEveryColumn?: boolean;
}

function headerOf(table: RawTable, recipe: string, context: ReadContext): Header {
  const rules = requireRowRules(recipe);
  const names = nameColumns(table, (given) => rules.columnName(given), { ...context, warnings: new Set() });
  return {
    names: names.filter((name) => name !== undefined),
    written: table.header.filter((_, position) => names[position] !== undefined),
  };
}

function detectRecipe(
  tables: RawTable[],
  { among = recipeNames, keepsEveryColumn }: Detection,
  { context, warnings }: Ingestion,
): string {
  const nearMatches = [];
  for (const recipe of among) {
    const { match, ignores } = requireRecipe(recipe);
    const headers = tables.map((table) => headerOf(table, recipe, context));
    const missing = match?.(headers)?.missing;
    if (!missing) continue;
    const ignored = keepsEveryColumn && ignores ? headers.flatMap(({ names }) => names.filter(ignores)) : [];
    if (missing.length === 0 && ignored.length === 0) return recipe;
    nearMatches.push(
      missing.length > 0
        ? `The columns nearly match the ${recipe} recipe but lack ${quoteAll(missing)}, so the rows were read as a plain table. If it has another name, map it with ?columns=${missing[0]}:NAME.`
        : `The ${recipe} recipe would leave out ${quoteAll(ignored, 5)}, so the rows were read as a plain table. Name the features when you train on it.`,
    );
  }
  for (const warning of nearMatches) warnings.add(warning);
  return 'table';
}

/** Ingests files by the recipe that their form fields, or else their columns, show. */
export async function ingestDetected(
  request: IngestRequest,
  detection: Detection = {},
): Promise<DatasetSummary & { recipe: string }> {
  let recipe = 'flights';
  const summary = await Ingestion.run(request, async (ingestion) => {
    const hasFlightRoles = request.files.some(({ role = '' }) => Object.hasOwn(schemas, role));
    if (!hasFlightRoles) recipe = detectRecipe(await ingestion.openRaw(request.files), detection, ingestion);
    return requireRecipe(recipe).store(ingestion, request);
  });
  return { ...summary, recipe };
}
