import { openDatabase, type Database } from '../../data/tables/database';
import { readLimitsOf } from '../../data/tables/read-limits';
import { numberTextSql, pathLiteral } from '../../data/tables/sql';
import { writeTable, type OutputColumn, type OutputFile } from '../../data/tables/writer';
import { runsOf } from '../../data/reading/table-set';
import type { JobContext } from '../queue/job-context';

/** One file's scored rows, as Parquet: its own columns, and then the results. */
export interface Part {
  path: string;
  columns: OutputColumn[];
}

interface PartColumn extends OutputColumn {
  /** Whether it has a whole number that a DOUBLE would round. */
  exceedsDouble?: boolean;
}

const isInteger = ({ type }: OutputColumn): boolean => /^(U?(TINY|SMALL)?INT(EGER)?|BIGINT)$/.test(type);

const fitsDouble = (column: PartColumn): boolean =>
  isInteger(column) ? !column.exceedsDouble : /^(FLOAT|DOUBLE)$/.test(column.type);

/** A type that keeps every value of these columns. */
function commonType(columns: PartColumn[]): string {
  if (columns.every(({ type }) => type === columns[0].type)) return columns[0].type;
  if (columns.every(isInteger)) return 'BIGINT';
  return columns.every(fitsDouble) ? 'DOUBLE' : 'VARCHAR';
}

/** Case counts only in the names that some file spells in two ways. */
function caseFolder(files: OutputColumn[][]): (name: string) => string {
  const exact = new Set<string>();
  for (const columns of files) {
    const spellings = new Map(columns.map(({ name }) => [name.toLowerCase(), name]));
    for (const { name } of columns)
      if (spellings.get(name.toLowerCase()) !== name) exact.add(name.toLowerCase());
  }
  return (name) => (exact.has(name.toLowerCase()) ? name : name.toLowerCase());
}

/** A name that a file repeats is another column each time. */
function keysOf(names: string[]): string[] {
  const counts = new Map<string, number>();
  return names.map((name) => {
    const earlier = counts.get(name) ?? 0;
    counts.set(name, earlier + 1);
    return `${earlier}:${name}`;
  });
}

/** Every file's columns by name, as the first to have each spells it, and for each file where they are among its own. */
function unite(files: PartColumn[][]): { columns: OutputColumn[]; layouts: number[][] } {
  const fold = caseFolder(files);
  const keys = files.map((columns) => keysOf(columns.map(({ name }) => fold(name))));
  const united = new Map(keys.flat().map((key): [string, PartColumn[]] => [key, []]));
  files.forEach((columns, file) => columns.forEach((column, at) => united.get(keys[file][at])!.push(column)));
  return {
    columns: [...united.values()].map((columns) => ({ name: columns[0].name, type: commonType(columns) })),
    layouts: keys.map((own) => [...united.keys()].map((key) => own.indexOf(key))),
  };
}

const relationOf = (paths: string[], width: number): string =>
  `read_parquet([${paths.map(pathLiteral).join(', ')}], hive_partitioning = false) AS part(${Array.from({ length: width }, (_, at) => `c${at}`).join(', ')})`;

async function measure({ path, columns }: Part, database: Database): Promise<PartColumn[]> {
  if (!columns.some(({ type }) => type === 'BIGINT')) return columns;
  const tests = columns.map(({ type }, at) =>
    type === 'BIGINT'
      ? `bool_or(c${at} NOT BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER})`
      : 'false',
  );
  const [found] = await database.rows<(boolean | null)[]>(
    `SELECT ${tests.join(', ')} FROM ${relationOf([path], columns.length)}`,
  );
  return columns.map((column, at) => ({ ...column, exceedsDouble: found[at] === true }));
}

function castSql(column: string, from: string, to: string): string {
  if (from === 'DOUBLE' && to === 'VARCHAR') return numberTextSql(column);
  // By way of text, the float nearest 2.1 becomes the double nearest 2.1.
  return from === 'FLOAT' ? `${column}::VARCHAR::${to}` : `${column}::${to}`;
}

/** Writes the parts' rows, in order, to one file that has the columns of them all. */
export async function joinParts(
  parts: Part[],
  results: OutputColumn[],
  output: OutputFile,
  { settings, scratch }: JobContext,
): Promise<void> {
  const database = await openDatabase({
    threads: settings.threads,
    memoryBytes: readLimitsOf(settings).memoryBytes,
    scratch,
  });
  try {
    const measured = [];
    for (const part of parts) measured.push(await measure(part, database));
    const { columns, layouts } = unite(measured);
    const placed = parts.map((part, at) => ({ ...part, layout: layouts[at] }));
    const selects = runsOf(placed, (part) => JSON.stringify(part.columns)).map((run) => {
      const [{ columns: own, layout }] = run;
      const items = [
        ...layout.map((at, i) =>
          at < 0 ? `NULL::${columns[i].type}` : castSql(`c${at}`, own[at].type, columns[i].type),
        ),
        ...results.map((_, at) => `c${own.length + at}`),
      ];
      return `SELECT ${items.join(', ')} FROM ${relationOf(
        run.map(({ path }) => path),
        own.length + results.length,
      )}`;
    });
    await database.run('SET max_expression_depth = 100000');
    await writeTable(database, selects.join(' UNION ALL '), [...columns, ...results], output);
  } finally {
    database.close();
  }
}
