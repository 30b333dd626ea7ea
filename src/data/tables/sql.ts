import type { Database } from './database';

/** A column's name in SQL, whatever it holds. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Text in SQL, whatever it holds. DuckDB's parser would stop at a NUL. */
export function literal(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

/** A path for `read_csv` or `read_parquet`, which take `*`, `?` and `[` as a pattern unless bracketed. */
export function pathLiteral(path: string): string {
  return literal(path.replace(/[*?[]/g, '[$&]'));
}

/** A stored Parquet file as a relation. `key=value` folders in its path add no columns. */
export function parquetRelation(path: string): string {
  return `read_parquet(${pathLiteral(path)}, hive_partitioning = false)`;
}

/** Strict CSV, with nothing left for DuckDB to guess. `more` holds further options of `read_csv`. */
export function csvRelation(paths: string, types: string[], more: string): string {
  const columns = types.map((type, column) => `c${column}: '${type}'`).join(', ');
  return `read_csv(${paths}, columns = {${columns}}, auto_detect = false, header = false, quote = '"', escape = '"',
    strict_mode = true, compression = 'none', hive_partitioning = false, ${more})`;
}

export const isNested = (type: string): boolean => /^(STRUCT|MAP|UNION)\(|\]$/.test(type);

/** A column of any type as text. A time of day in whole minutes is written as people write it. */
export function textSql(column: string, type: string): string {
  if (type === 'VARCHAR') return column;
  if (type === 'TIME') return `regexp_replace(${column}::VARCHAR, '^(.{5}):00$', '\\1')`;
  return isNested(type) ? `to_json(${column})::VARCHAR` : `${column}::VARCHAR`;
}

/** Whether a double holds every value of the type exactly, and spells it the same. */
export const fitsDouble = (type: string): boolean => /^(DOUBLE|U?(TINYINT|SMALLINT|INTEGER))$/.test(type);

/** A column of any type as cells: numbers or truth values where those lose nothing, and otherwise text. */
export function cellSql(column: string, type: string): string {
  if (type === 'BOOLEAN') return column;
  return fitsDouble(type) ? `${column}::DOUBLE` : textSql(column, type);
}

/** A number as text, with no `.0` after a whole one. */
export const numberTextSql = (double: string): string =>
  `CASE WHEN ${double} = trunc(${double}) AND abs(${double}) < 1e18 THEN ${double}::BIGINT::VARCHAR ELSE ${double}::VARCHAR END`;

/** Whether a statement runs without an error. */
export function succeeds(database: Database, sql: string): Promise<boolean> {
  return database.run(sql).then(
    () => true,
    () => false,
  );
}

/** Whether a row of text may be a repeat of the header. */
export const repeatsHeaderSql = (header: string[]): string =>
  header
    .slice(0, 3)
    .map((name, column) => `contains(c${column}, ${literal(name)})`)
    .join(' AND ');

/** Stops a query at a value that it might misread. */
export const failSql = `error('an unusual value')`;
