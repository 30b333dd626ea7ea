import { InvalidInput, quote, quoteAll, TooLarge, Unprocessable } from '../../common/errors';
import { nameKey } from '../values/names';
import { isBlank, type RawTable, type ReadContext } from './raw-table';
import type { ReadLimits } from './read-options';

export function requireColumnCount(file: string, count: number, limits: ReadLimits): void {
  if (count <= limits.columns) return;
  throw new TooLarge(
    `${quote(file)} has more than ${limits.columns} columns. Send fewer, or raise TIPJAR_MAX_COLUMNS.`,
  );
}

/** The names in `?columns=a,b,c`. */
export function givenNames(option: string | undefined): string[] | undefined {
  return option && !option.includes(':') ? option.split(',').map((name) => name.trim()) : undefined;
}

/** The pairs in `?columns=fare_amount:amt,…`. */
function givenMappings(option: string | undefined): { name: string; source: string }[] {
  if (!option?.includes(':')) return [];
  return option.split(',').map((pair) => {
    const [, name, source] = /^([^:]+):(.+)$/s.exec(pair) ?? [];
    if (name?.trim()) return { name: name.trim(), source: source.trim() };
    throw new InvalidInput(
      `${quote(pair)} in ?columns= is no pair. Write the wanted name first, as in fare_amount:amt.`,
    );
  });
}

function positionOf(source: string, header: string[]): number {
  return header.includes(source) ? header.indexOf(source) : header.map(nameKey).indexOf(nameKey(source));
}

/** A mapping may suit only some files of a dataset, but one that suits none is a mistake. */
export function requireMappedColumns(tables: RawTable[], option: string | undefined): void {
  for (const { source } of givenMappings(option)) {
    if (tables.some(({ header }) => positionOf(source, header) >= 0)) continue;
    throw new InvalidInput(
      `?columns= maps ${quote(source)}, but ${quote(tables[0].name)} has no such column. Found: ${quoteAll(tables[0].header)}. Write the wanted name first, as in fare_amount:amt.`,
    );
  }
}

const unnamed = /^(Unnamed: \d+(\.\d+)?|__index_level_\d+__)?$/;

/** An unnamed column that numbers the rows, as pandas and R write, or that holds nothing. */
function isIndexOrEmpty({ header, sample, complete }: RawTable, column: number): boolean {
  if (!unnamed.test(header[column]) || header.length === 1) return false;
  const cells = sample.filter(({ fault }) => !fault).map(({ cells }) => cells[column]);
  if (cells.every(isBlank)) return complete;
  return (column === 0 || header[column] !== '') && cells.every((cell) => /^\s*\d+\s*$/.test(String(cell)));
}

/**
 * Each column's name under a recipe; undefined for an index column. A dataset's names differ in more than case, as SQL needs.
 * When two columns claim a name, it goes to the one that the user mapped, then to the one that is really called so.
 */
export function nameColumns(
  table: RawTable,
  columnName: (given: string) => string,
  context: ReadContext,
  isUsed: (name: string) => boolean = () => true,
): (string | undefined)[] {
  const header = table.header.map((name) => name.normalize('NFC').replaceAll('\0', ''));
  const names = Array<string | undefined>(header.length).fill(undefined);
  const taken = new Set<string>();
  const keyOf = (name: string) => (context.keepsEveryRow ? name : name.toLowerCase());
  function claim(column: number, name: string): void {
    if (column < 0 || names[column] !== undefined || taken.has(keyOf(name))) return;
    names[column] = name;
    taken.add(keyOf(name));
  }
  for (const { name, source } of givenMappings(context.options.columns)) {
    claim(positionOf(source, header), columnName(name));
  }
  const columns = [...header.keys()].filter(
    (column) => names[column] !== undefined || !isIndexOrEmpty(table, column),
  );
  const wanted = header.map((given, column) => columnName(given || `column_${column + 1}`));
  for (const column of columns)
    if (wanted[column] === table.writtenHeader?.[column]) claim(column, wanted[column]);
  for (const column of columns) if (wanted[column] === header[column]) claim(column, wanted[column]);
  for (const column of columns)
    if (nameKey(wanted[column]) === nameKey(header[column])) claim(column, wanted[column]);
  for (const column of columns) claim(column, wanted[column]);
  for (const column of columns.filter((each) => names[each] === undefined)) {
    const given = header[column] || wanted[column];
    claim(column, given);
    for (let copy = 2; names[column] === undefined; copy++) claim(column, `${given}_${copy}`);
    if (!isUsed(wanted[column])) continue;
    context.warnings.add(
      `${quote(table.name)} has more than one column for ${quote(wanted[column])}, so column ${column + 1} is called ${quote(names[column])}. Choose with ?columns=.`,
    );
  }
  if (columns.length < header.length) {
    context.warnings.add(
      `An unnamed column of ${quote(table.name)}, empty or numbering the rows, was ignored.`,
    );
  }
  return names;
}

/** Refuses a file if one of the columns that are needed of it holds nothing that can be read. */
export function requireUsableColumns({ unusable }: RawTable, positions: Iterable<number>): void {
  for (const position of positions)
    if (unusable?.has(position)) throw new Unprocessable(unusable.get(position)!);
}
