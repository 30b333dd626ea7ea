import { withDerivedColumns } from '../ingestion/derived-column';
import type { Database } from '../tables/database';
import type { RawTable } from '../tables/raw-table';
import { identifier, pathLiteral } from '../tables/sql';
import type { ColumnType } from '../values/cell';
import { requireRecipe } from './recipes';
import { requireRowRules } from './rules';

/** A recipe that respells a category has few spellings to respell. */
const MAX_LEVELS_COMPARED = 100_000;

function typeOf(sqlType: string): ColumnType {
  if (/^(DATE|TIMESTAMP)/.test(sqlType)) return 'datetime';
  return /INT|^(DOUBLE|FLOAT|DECIMAL)/.test(sqlType) ? 'number' : 'category';
}

function rowsOf({ header, direct }: RawTable): string {
  const items = header.map((name, position) => `c${position} AS ${identifier(name)}`);
  return `SELECT ${items.join(', ')} FROM ${direct!.relation(pathLiteral(direct!.path), [], [])}`;
}

/** The columns of a query's rows that a recipe would compute anew, with another value in some row. */
export async function overwrittenColumns(
  table: RawTable,
  recipe: string,
  database: Database,
): Promise<string[]> {
  const { derived = new Map<string, never>() } = requireRecipe(recipe);
  const { types } = requireRowRules(recipe);
  const sound = table.header.filter((name, position) => types.get(name) === typeOf(table.types![position]));
  const suspects = sound.filter((name) => derived.get(name)?.wins);
  if (suspects.length === 0) return [];
  const copies = suspects.map((name, i) => `${identifier(name)} AS " given ${i}"`);
  const { select } = withDerivedColumns(
    `SELECT *, ${copies.join(', ')} FROM (${rowsOf(table)})`,
    sound,
    derived,
  );
  const [differs] = await database.rows<boolean[]>(
    `SELECT ${suspects.map((name, i) => `bool_or(${identifier(name)} IS DISTINCT FROM " given ${i}")`).join(', ')} FROM (${select})`,
  );
  return suspects.filter((_, i) => differs[i]);
}

/** The columns of a query's rows that a recipe would rename, give another type, respell or compute anew. */
export async function changedColumns(table: RawTable, recipe: string, database: Database): Promise<string[]> {
  const rules = requireRowRules(recipe);
  const changed = await overwrittenColumns(table, recipe, database);
  for (const [position, name] of table.header.entries()) {
    const [type, own] = [typeOf(table.types![position]), rules.types.get(name)];
    if (rules.columnName(name) !== name || (own ?? type) !== type) changed.push(name);
    else if (own === 'category') {
      const levels = await database.rows<[string]>(
        `SELECT DISTINCT c::VARCHAR FROM (SELECT ${identifier(name)} AS c FROM (${rowsOf(table)})) WHERE c IS NOT NULL LIMIT ${MAX_LEVELS_COMPARED}`,
      );
      if (levels.some(([level]) => rules.parsers.get(name)!(level) !== level)) changed.push(name);
    }
  }
  return changed;
}
