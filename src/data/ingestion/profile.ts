import { quote } from '../../common/errors';
import type { Database } from '../tables/database';
import { identifier, parquetRelation } from '../tables/sql';
import { type Footer, readFooter } from './parquet-footer';
import type { ColumnProfile } from './summary';

/** Up to this many rows or categories, counting them exactly is cheap. DuckDB's estimate can be a third off. */
const maxCountedExactly = 100_000;
const maxListed = 10;
const maxCompared = 1000;

export interface Profile {
  columns: ColumnProfile[];
  warnings: string[];
}

/** A scan is needed for a mean, and for a count of distinct values where the footer cannot stand in. */
function scanSql(
  { name, type, missing, min, max, distinctPerGroup, groupsOverlap }: Footer,
  rows: number,
): string[] {
  const column = identifier(name);
  let distinct = `approx_count_distinct(${column})`;
  if (rows <= maxCountedExactly) distinct = `coalesce(list_unique(list(${column})), 0)`;
  else if (distinctPerGroup !== undefined && distinctPerGroup <= 2 && type !== 'category')
    distinct = `count(DISTINCT ${column})`;
  else if (distinctPerGroup !== undefined && (groupsOverlap || type === 'category'))
    distinct = String(distinctPerGroup);
  // A sum of huge values would overflow.
  const isHuge = Math.max(-Number(min), Number(max)) > 1e290;
  const meanSql = isHuge ? `sum(${column} / ${rows - missing})` : `avg(${column})`;
  return [distinct, type === 'number' ? meanSql : 'NULL'];
}

function profileOf(
  { name, type, missing, min, max }: Footer,
  distinct: number,
  mean: number | null,
): ColumnProfile {
  const profile = { name, type, missing, distinct };
  if (type === 'category' || distinct === 0) return profile;
  if (type === 'datetime') return { ...profile, earliest: String(min), latest: String(max) };
  // The last digits of a sum depend on the order in which threads finish.
  return { ...profile, min: Number(min), max: Number(max), mean: Number(mean!.toPrecision(10)) };
}

/** "Cash", "cash" and "Cash." stay apart, as do "2" and "2.0", since only the user knows whether they are one. */
function lookalikes(categories: string[]): [string, string] | undefined {
  const seen = new Map<string, string>();
  for (const category of categories) {
    const key = category
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\s+|\.0*$/g, '');
    if (seen.has(key)) return [seen.get(key)!, category];
    seen.set(key, category);
  }
  return undefined;
}

async function countCategories(
  database: Database,
  relation: string,
  profile: ColumnProfile,
  warnings: string[],
): Promise<void> {
  const column = identifier(profile.name);
  const counts = await database.rows<[string, bigint, bigint]>(
    `SELECT value, n, count(*) OVER () FROM (SELECT ${column} AS value, count(*) AS n FROM ${relation} GROUP BY 1)
     WHERE value IS NOT NULL ORDER BY n DESC, value LIMIT ${maxCompared}`,
  );
  profile.top = counts.slice(0, maxListed).map(([value, count]) => ({ value, count: Number(count) }));
  profile.distinct = Number(counts[0]?.[2] ?? 0);
  const alike = lookalikes(counts.map(([value]) => value));
  if (alike)
    warnings.push(
      `Column ${quote(profile.name)} has both ${quote(alike[0])} and ${quote(alike[1])}, which count as different categories.`,
    );
}

/** Describes each column of a Parquet file that DuckDB wrote, reading as little of it as will do. */
export async function profileColumns(database: Database, path: string, rows: number): Promise<Profile> {
  const relation = parquetRelation(path);
  const footers = await readFooter(database, path);
  const columns: ColumnProfile[] = [];
  const warnings: string[] = [];
  // A few columns at a time, since an exact count holds the column in memory.
  for (let start = 0; start < footers.length; start += 32) {
    const some = footers.slice(start, start + 32);
    const [found] = await database.rows<(bigint | number | null)[]>(
      `SELECT ${some.flatMap((footer) => scanSql(footer, rows)).join(', ')}, count(*) FROM ${relation}`,
    );
    some.forEach((footer, i) => {
      const distinct = Math.min(Number(found[2 * i]), rows - footer.missing);
      columns.push(profileOf(footer, distinct, found[2 * i + 1] as number | null));
    });
  }
  for (const column of columns) {
    if (column.type === 'category' && column.distinct <= maxCountedExactly)
      await countCategories(database, relation, column, warnings);
  }
  return { columns, warnings };
}
