import type { OutputColumn } from '../../data/tables/writer';

export interface PartColumn extends OutputColumn {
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
export function unite(files: PartColumn[][]): { columns: OutputColumn[]; layouts: number[][] } {
  const fold = caseFolder(files);
  const keys = files.map((columns) => keysOf(columns.map(({ name }) => fold(name))));
  const united = new Map(keys.flat().map((key): [string, PartColumn[]] => [key, []]));
  files.forEach((columns, file) => columns.forEach((column, at) => united.get(keys[file][at])!.push(column)));
  return {
    columns: [...united.values()].map((columns) => ({ name: columns[0].name, type: commonType(columns) })),
    layouts: keys.map((own) => [...united.keys()].map((key) => own.indexOf(key))),
  };
}
