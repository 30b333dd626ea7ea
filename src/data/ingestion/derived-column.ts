import { identifier } from '../tables/sql';
import type { Derivation } from './row-rules';

/** A derivation with its SQL form, for ingestion. A property test holds the two equal. */
export interface DerivedColumn extends Derivation {
  /** Called with the SQL of `from`. It gives NULL if any of them is NULL. */
  sql(inputs: string[]): string;
}

/** Adds to a query every column that can be derived from the ones that it has. Later ones may use earlier ones. */
export function withDerivedColumns(
  select: string,
  columns: string[],
  derived: ReadonlyMap<string, DerivedColumn>,
): { select: string; columns: string[] } {
  const present = new Set(columns);
  for (const [name, derivation] of derived) {
    if (!derivation.from.every((input) => present.has(input)) || (present.has(name) && !derivation.wins))
      continue;
    const [column, value] = [identifier(name), derivation.sql(derivation.from.map(identifier))];
    const items = present.has(name)
      ? `* REPLACE (coalesce(${value}, ${column}) AS ${column})`
      : `*, ${value} AS ${column}`;
    select = `SELECT ${items} FROM (${select})`;
    present.add(name);
  }
  return { select, columns: [...present] };
}
