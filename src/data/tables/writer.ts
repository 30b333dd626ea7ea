import { formulaStart, needsQuotes, csvCell, signedNumber } from '../values/csv';
import type { Database } from './database';
import { identifier, literal, numberTextSql } from './sql';

export interface OutputColumn {
  name: string;
  /** A DuckDB type, such as VARCHAR, DOUBLE or INTEGER. Only Parquet keeps it. */
  type: string;
  /** Whether tipjar added it to a file's own columns. */
  isAdded?: boolean;
}

export interface OutputFile {
  path: string;
  format: 'csv' | 'parquet';
}

/**
 * A column whose name is taken gets a number, as in a dataset: `prediction_2`. The added columns choose first. Only CSV
 * can have two of the others that differ in case alone.
 */
function distinctNames(columns: OutputColumn[], format: OutputFile['format']): string[] {
  const stems = columns.map(({ name }, i) => name.replaceAll('\0', '') || `column_${i + 1}`);
  const lower = (names: string[]) => new Set(names.map((name) => name.toLowerCase()));
  const [given, added] = [lower(stems), lower(stems.filter((_, i) => columns[i].isAdded))];
  const taken = new Set<string>();
  const keyOf = (name: string) => (format === 'csv' ? name : name.toLowerCase());
  return stems.map((stem, i) => {
    if (columns[i].isAdded) return stem;
    const isFree = (name: string) =>
      !taken.has(keyOf(name)) && !(name === stem ? added : given).has(name.toLowerCase());
    let name = stem;
    for (let copy = 2; !isFree(name); copy++) name = `${stem}_${copy}`;
    taken.add(keyOf(name));
    return name;
  });
}

/** RE2's `\s` is only ASCII's. */
const matchesSql = (text: string, { source }: RegExp): string =>
  `regexp_matches(${text}, ${literal(source.replaceAll('\\s', String.raw`[\s\x0b\pZ\x{feff}]`))}, 'i')`;

/** Text that a spreadsheet would run, with an apostrophe before it. */
export const defusedSql = (text: string): string =>
  `if(${matchesSql(text, formulaStart)} AND NOT ${matchesSql(text, signedNumber)}, chr(39) || ${text}, ${text})`;

/** What `csvCell` does. DuckDB's own quoting would leave a semicolon bare, at which some spreadsheets start a cell. */
function csvFieldSql(column: string, type: string): string {
  if (type === 'DOUBLE') return numberTextSql(column);
  if (/^(U?[A-Z]*INT(EGER)?|BOOLEAN|FLOAT|DECIMAL.*|DATE|TIME.*)$/.test(type)) return column;
  const text = `${column}::VARCHAR`;
  return `CASE WHEN regexp_full_match(${text}, '|-[0-9][0-9.]*|[0-9A-Za-z][ 0-9A-Za-z_.:/+-]*') THEN ${text}
    WHEN ${matchesSql(text, needsQuotes)} THEN '"' || replace(${defusedSql(text)}, '"', '""') || '"'
    ELSE ${defusedSql(text)} END`;
}

/** Writes a query's rows in order, as these columns. In CSV, text that a spreadsheet would run stays text. */
export async function writeTable(
  database: Database,
  select: string,
  columns: OutputColumn[],
  { path, format }: OutputFile,
): Promise<void> {
  const names = distinctNames(columns, format);
  const typed = `(SELECT ${columns.map(({ type }, i) => `#${i + 1}::${type} AS c${i}`).join(', ')} FROM (${select}))`;
  const header = names.map((name, i) => csvCell(columns[i].name && name)).join(',');
  // A CSV file's lines are made whole, as one column that DuckDB leaves unquoted.
  const line = `concat(${columns.map(({ type }, i) => csvFieldSql(`c${i}`, type)).join(`, ',', `)})`;
  const [items, options] =
    format === 'csv'
      ? [[`${line} AS ${identifier(header)}`], `QUOTE '', ESCAPE ''`]
      : [names.map((name, i) => `c${i} AS ${identifier(name)}`), 'WRITE_BLOOM_FILTER false'];
  await database.run(
    `COPY (SELECT ${items.join(', ')} FROM ${typed}) TO ${literal(path)} (FORMAT ${format}, USE_TMP_FILE false, ${options})`,
  );
}
