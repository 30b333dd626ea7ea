import { z } from 'zod';
import { Conflict, NotFound, Stale } from '../../common/errors';
import { nameSchema, stampSchema } from '../../common/names';

/** When a new version becomes `champion`. */
export const promotionRules = ['never', 'always', 'if-better'] as const;

const rolloutSchema = z.object({
  version: stampSchema,
  mode: z
    .enum(['split', 'shadow'])
    .describe('`split`: it answers its share. `shadow`: it only scores, for comparison.'),
  share: z.number().describe('The share of requests that it answers or shadows.'),
});

export const targetSchema = z.object({ version: stampSchema, rollout: rolloutSchema.optional() });
export type Target = z.infer<typeof targetSchema>;

export const aliasEventSchema = z
  .object({
    alias: nameSchema,
    action: z.enum(['set', 'rollback', 'delete']),
    at: z.iso.datetime(),
    ...targetSchema.partial().shape,
    previousVersion: stampSchema.optional(),
    actor: z.string().optional(),
    reason: z.string().optional(),
  })
  .meta({ id: 'AliasEvent' });
export type AliasEvent = z.infer<typeof aliasEventSchema>;

const aliasSchema = z.object({
  alias: nameSchema,
  target: targetSchema,
  /** Earlier targets, newest last; a rollback takes one off. */
  previous: z.array(targetSchema),
  revision: z.int(),
  updatedAt: z.iso.datetime(),
});
export type Alias = z.infer<typeof aliasSchema>;

/**
 * All of a model's aliases, in one blob that changes under its ETag. Deleting a version is announced here too,
 * so that of a deletion and an alias move that race, one sees the other.
 */
export const aliasBookSchema = z.object({
  formatVersion: z.literal(1),
  revision: z.int(),
  aliases: z.array(aliasSchema),
  history: z.array(aliasEventSchema),
  retired: z.array(stampSchema),
});
export type AliasBook = z.infer<typeof aliasBookSchema>;

export const emptyBook: AliasBook = { formatVersion: 1, revision: 0, aliases: [], history: [], retired: [] };

const MAX_REMEMBERED = 200;

export const versionsOf = ({ version, rollout }: Target): string[] =>
  rollout ? [version, rollout.version] : [version];

export const etagOf = ({ revision }: Alias): string => `"${revision}"`;

export function findAlias(book: AliasBook, name: string): Alias | undefined {
  return book.aliases.find(({ alias }) => alias === name);
}

export function requireAlias(book: AliasBook, name: string): Alias {
  const alias = findAlias(book, name);
  if (alias) return alias;
  throw new NotFound(`The model has no alias "${name}". Set it with PUT.`);
}

export function requireMatch(book: AliasBook, name: string, ifMatch: string | undefined): void {
  if (ifMatch === undefined) return;
  const alias = findAlias(book, name);
  const tags = ifMatch.split(',').map((tag) => tag.trim().replace(/^W\//, '').replaceAll('"', ''));
  if (alias && (tags.includes('*') || tags.includes(String(alias.revision)))) return;
  const now = alias ? `points at ${alias.target.version}, with the ETag ${etagOf(alias)}` : 'is not set';
  throw new Stale(`The alias "${name}" has changed: it now ${now}. Read it again before moving it.`);
}

export function setAlias(book: AliasBook, name: string, target: Target): AliasBook {
  const current = findAlias(book, name);
  if (current && JSON.stringify(current.target) === JSON.stringify(targetSchema.parse(target))) return book;
  return move(book, name, 'set', target, current ? [...current.previous, current.target] : []);
}

export function previousTarget(book: AliasBook, name: string): Target {
  const target = requireAlias(book, name).previous.at(-1);
  if (target) return target;
  throw new Conflict(`The alias "${name}" has no earlier version to roll back to. Set one with PUT.`);
}

export function rollBack(book: AliasBook, name: string): AliasBook {
  return move(
    book,
    name,
    'rollback',
    previousTarget(book, name),
    requireAlias(book, name).previous.slice(0, -1),
  );
}

export function deleteAlias(book: AliasBook, name: string): AliasBook {
  requireAlias(book, name);
  return move(book, name, 'delete', undefined, []);
}

export function requireUnheld(book: AliasBook, versions: readonly string[]): void {
  for (const { alias, target } of book.aliases) {
    const version = versionsOf(target).find((held) => versions.includes(held));
    if (version)
      throw new Conflict(
        `The alias "${alias}" points at version ${version}. Move or delete the alias first.`,
      );
  }
}

/** Marks versions as deleted, unless an alias points at one. A rollback then passes over them. */
export function retire(book: AliasBook, versions: readonly string[]): AliasBook {
  requireUnheld(book, versions);
  const isRetired = (target: Target): boolean =>
    versionsOf(target).some((version) => versions.includes(version));
  return {
    ...book,
    aliases: book.aliases.map((alias) => ({
      ...alias,
      previous: alias.previous.filter((target) => !isRetired(target)),
    })),
    retired: [...book.retired.slice(-MAX_REMEMBERED), ...versions],
  };
}

function move(
  book: AliasBook,
  name: string,
  action: AliasEvent['action'],
  target: Target | undefined,
  previous: Target[],
): AliasBook {
  const retired = target && versionsOf(target).find((version) => book.retired.includes(version));
  if (retired) throw new Conflict(`Version ${retired} is being deleted. Choose another.`);
  const revision = book.revision + 1;
  const at = new Date().toISOString();
  const previousVersion = findAlias(book, name)?.target.version;
  const aliases = book.aliases.filter(({ alias }) => alias !== name);
  if (target)
    aliases.push({
      alias: name,
      target,
      previous: previous.slice(-MAX_REMEMBERED),
      revision,
      updatedAt: at,
    });
  return {
    ...book,
    revision,
    aliases: aliases.sort((a, b) => (a.alias < b.alias ? -1 : 1)),
    history: [...book.history, { alias: name, action, at, ...target, previousVersion }].slice(
      -5 * MAX_REMEMBERED,
    ),
  };
}
