import type { EventDraft } from '../events/event';
import type { AliasEvent } from './alias-book';
import type { StoredVersion } from './version';

export function versionCreated(stored: StoredVersion, actor: string): EventDraft {
  const { model, version, createdAt, job, dataset, metrics } = stored;
  return {
    type: 'tipjar.version.created',
    time: createdAt,
    key: version,
    data: { actor, model, version, job, dataset: dataset?.name, metrics: metrics.test },
  };
}

export function aliasChanged(
  model: string,
  { at, actor, ...move }: AliasEvent & { actor: string },
): EventDraft {
  return {
    type: move.action === 'delete' ? 'tipjar.alias.deleted' : 'tipjar.alias.moved',
    time: at,
    key: `${move.alias} ${move.version}`,
    data: { actor, model, ...move },
  };
}
