import { InvalidInput, quote } from '../../common/errors';
import type { ColumnType } from '../values/cell';
import { nameKey } from '../values/names';

/** Pairs of a column's name, as the user wrote it, and its type. The column must exist, unless it is marked. */
export type DeclaredTypes = [name: string, type: ColumnType, mark?: 'if-present'][];

const typesByWord: Record<string, ColumnType> = {
  text: 'category',
  category: 'category',
  number: 'number',
  datetime: 'datetime',
};

/** A name may itself have commas and colons. */
const pair = /(.+?):\s*(text|category|number|datetime)\s*(?:,|$)/gisy;

/** Reads `zip:text,day:datetime`. */
export function parseTypes(option: string): DeclaredTypes {
  const pairs = [...option.matchAll(pair)];
  const rest = option.slice(pairs.reduce((length, [whole]) => length + whole.length, 0));
  if (rest === '') return pairs.map(([, name, word]) => [name.trim(), typesByWord[word.toLowerCase()]]);
  throw InvalidInput.about(
    'types',
    `${quote(rest)} in ?types= is no column with a type. Write NAME:text, NAME:number or NAME:datetime.`,
  );
}

export const formatTypes = (types: DeclaredTypes): string =>
  types.map(([name, type]) => `${name}:${type === 'category' ? 'text' : type}`).join(',');

/** The type that is declared under a column's name in the dataset, or else under its name in the file. */
export function typeAmong(
  types: DeclaredTypes | undefined,
  name: string,
  header: string,
): ColumnType | undefined {
  return (types?.findLast(([each]) => each === name) ?? types?.findLast(([each]) => each === header))?.[1];
}

/** With each name that differs from just one column's in case or punctuation as that column's. */
export function matchNames(types: DeclaredTypes, columns: string[]): DeclaredTypes {
  return types.map(([given, ...rest]) => {
    const alike = new Set(columns.filter((name) => nameKey(name) === nameKey(given)));
    return [alike.size === 1 ? [...alike][0] : given, ...rest];
  });
}
