import { NotFound, NotFoundAmong, quoteAll } from '../../common/errors';
import { stampPattern } from '../../common/names';
import { findAlias, type AliasBook, type Target } from './alias-book';

/** A model's versions, oldest first, and its aliases, as read at one moment. */
export interface ModelIndex {
  model: string;
  versions: string[];
  book: AliasBook;
}

/** What a ref means. With none, the alias `champion` if it is set, else `latest`. */
export function findTarget({ versions, book }: ModelIndex, ref?: string): Target | undefined {
  const alias = findAlias(book, ref ?? 'champion');
  if (alias) return alias.target;
  const version =
    ref === undefined || ref === 'latest' ? versions.at(-1) : versions.find((known) => known === ref);
  return version === undefined ? undefined : { version };
}

export function requireTarget(index: ModelIndex, ref?: string): Target {
  const target = findTarget(index, ref);
  if (target) return target;
  const { model, book } = index;
  if (stampPattern.test(ref ?? '')) {
    throw new NotFound(
      `The model "${model}" has no version ${ref}. GET /v1/models/${model}/versions lists them.`,
    );
  }
  const known = quoteAll(['latest', ...book.aliases.map(({ alias }) => alias)]);
  throw new NotFoundAmong(`The model "${model}" has no alias "${ref}".`, `It has: ${known}.`);
}
