import type { Database } from '../../data/tables/database';
import { pathLiteral } from '../../data/tables/sql';

/** Each file's columns, and what each holds. */
async function typesOf(database: Database, paths: string[]): Promise<Map<string, Map<string, string>>> {
  const rows = await database.rows<[string, string, string]>(
    `SELECT file_name, name, type FROM parquet_schema([${paths.map(pathLiteral).join(', ')}]) WHERE type IS NOT NULL`,
  );
  const files = new Map(paths.map((path) => [path, new Map<string, string>()]));
  for (const [path, name, type] of rows) files.get(path)!.set(name.toLowerCase(), type);
  return files;
}

/** The files that can be read as one with the first. An input may be a number in one version, and a date or a text in the next. */
export async function filesLikeFirst(database: Database, paths: string[]): Promise<string[]> {
  const known = new Map<string, string>();
  const alike = [];
  for (const [path, types] of await typesOf(database, paths)) {
    if ([...types].some(([name, type]) => (known.get(name) ?? type) !== type)) continue;
    for (const [name, type] of types) known.set(name, type);
    alike.push(path);
  }
  return alike;
}

/** A column that holds dates in one file and numbers in another, which no one type can hold. */
export async function findDateAndNumber(database: Database, paths: string[]): Promise<string | undefined> {
  const columns = [...(await typesOf(database, paths)).values()].flatMap((types) => [...types]);
  const numbers = new Set(columns.filter(([, type]) => type === 'DOUBLE').map(([name]) => name));
  return columns.find(([name, type]) => type === 'INT64' && numbers.has(name))?.[0];
}
