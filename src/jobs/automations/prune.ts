import { AUTOMATION_ACTOR } from '../../common/attribution';
import { Conflict } from '../../common/errors';
import { versionsOf, type AliasBook } from '../../registry/models/alias-book';
import type { ModelIndex } from '../../registry/models/model-index';
import type { Registry } from '../../registry/models/registry';

/** What an alias holds, and what its first rollback would reach. */
const versionsInUse = ({ aliases }: AliasBook): string[] =>
  aliases.flatMap(({ target, previous }) => [target, ...previous.slice(-1)].flatMap(versionsOf));

/** Oldest first. */
export function prunable({ versions, book }: ModelIndex, keep?: number): string[] {
  const spared = versionsInUse(book);
  return keep === undefined ? [] : versions.slice(0, -keep).filter((version) => !spared.includes(version));
}

/** Gives the versions as they are deleted. One that an alias takes meanwhile stays. */
export async function* pruneVersions(
  registry: Registry,
  model: string,
  keep?: number,
): AsyncIterable<string> {
  const by = {
    actor: AUTOMATION_ACTOR,
    reason: `It is older than the newest ${keep} versions ("keepVersions").`,
  };
  for (const version of prunable(await registry.index(model), keep)) {
    try {
      await registry.deleteVersion(model, version, by, versionsInUse);
      yield version;
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
    }
  }
}
