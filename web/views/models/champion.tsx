import type { VNode } from 'preact';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Confirm } from '../../components/dialog';
import { Badge, Loaded, Warnings } from '../../components/feedback';
import { Facts } from '../../components/figures';
import { Card } from '../../components/page';
import { counted, moment, percent } from '../../text/format';
import { Store, useStore } from '../../state/store';
import { useLoad } from '../../state/use-load';

const ALIAS = 'champion';
const SHOWN_MOVES = 10;
const actions = { set: 'Promoted', rollback: 'Rolled back to', delete: 'Unset' };

interface Props {
  model: Schemas['ModelStatus'];
  onChange: () => void;
}

/** The answer to the last promotion or rollback. The button that asked for it is gone by the time that it is shown. */
const lastMove = new Store<Schemas['Alias'] | undefined>(undefined);

/** What the service warned of when it made this version the champion. */
export function useMoveWarnings({ name, aliases }: Schemas['ModelStatus'], version: string): string[] {
  const move = useStore(lastMove);
  const isCurrent = move?.model === name && move.version === version && aliases[ALIAS] === version;
  return (isCurrent && move.warnings) || [];
}

export function AliasBadges({ model, version }: { model: Schemas['ModelStatus']; version: string }): VNode {
  const aliases = Object.keys(model.aliases).filter((alias) => model.aliases[alias] === version);
  return (
    <>
      {aliases.map((alias) => (
        <Badge key={alias} tone={alias === ALIAS ? 'good' : 'info'}>
          {alias}
        </Badge>
      ))}
      {model.latest === version && <Badge tone="plain">latest</Badge>}
    </>
  );
}

export function Promote({
  model,
  version,
  look,
  onChange,
}: Props & { version: string; look: string }): VNode | null {
  if (model.aliases[ALIAS] === version) return null;
  const params = { path: { name: model.name, alias: ALIAS } };
  const promote = () =>
    unwrap(api.PUT('/v1/models/{name}/aliases/{alias}', { params, body: { version } }))
      .then((move) => lastMove.set(move))
      .then(onChange);
  return (
    <Confirm label="Promote" question="Make this version the champion?" look={look} act={promote}>
      <code>{version}</code> will answer every request to {model.name} that names no version.
    </Confirm>
  );
}

function describeRollout({ rollout, agreement }: Schemas['Alias']): string | undefined {
  if (!rollout) return undefined;
  const share = `${rollout.version} ${rollout.mode === 'split' ? 'answers' : 'shadows'} ${percent(rollout.share)} of requests`;
  return typeof agreement?.rate === 'number'
    ? `${share}, and agrees on ${percent(agreement.rate)} of ${counted(agreement.rows, 'row')}`
    : share;
}

function SetChampion({ model, onChange }: Props): VNode {
  const path = { name: model.name, alias: ALIAS };
  const load = useLoad(
    () =>
      Promise.all([
        unwrap(api.GET('/v1/models/{name}/aliases/{alias}', { params: { path } })),
        unwrap(api.GET('/v1/models/{name}/aliases/{alias}/history', { params: { path } })),
      ]),
    [model],
  );
  // With the ETag, so that the step undone is the one on the screen.
  const rollBack = (etag: string) =>
    unwrap(
      api.POST('/v1/models/{name}/aliases/{alias}/rollback', {
        params: { path, header: { 'if-match': etag } },
      }),
    )
      .then((move) => lastMove.set(move))
      .finally(onChange);
  const unset = (etag: string) =>
    unwrap(
      api.DELETE('/v1/models/{name}/aliases/{alias}', { params: { path, header: { 'if-match': etag } } }),
    ).finally(onChange);
  const warnings = useMoveWarnings(model, model.aliases[ALIAS]);
  return (
    <Loaded load={load}>
      {([alias, history]) => (
        <Card
          title="Champion"
          note="It answers every request that names no version."
          actions={
            alias.previousVersion ? (
              <Confirm label="Roll back" question="Roll the champion back?" act={() => rollBack(alias.etag)}>
                <code>{alias.previousVersion}</code> will answer again, in place of{' '}
                <code>{alias.version}</code>.
              </Confirm>
            ) : (
              <Confirm
                label="Undo the promotion"
                question="Go back to having no champion?"
                act={() => unset(alias.etag)}
              >
                The latest version, <code>{model.latest}</code>, will answer, and each training will take over
                at once.
              </Confirm>
            )
          }
        >
          <Warnings warnings={warnings} />
          <Facts
            items={[
              ['Version', <code>{alias.version}</code>],
              ['Since', moment(alias.updatedAt)],
              ['Roll-out', describeRollout(alias)],
            ]}
          />
          <details>
            <summary>History</summary>
            <Facts
              items={history.items.slice(0, SHOWN_MOVES).map(({ at, action, version }) => [
                moment(at),
                <>
                  {actions[action]} <code>{version}</code>
                </>,
              ])}
            />
          </details>
        </Card>
      )}
    </Loaded>
  );
}

export function Champion(props: Props): VNode {
  if (Object.hasOwn(props.model.aliases, ALIAS)) return <SetChampion {...props} />;
  return (
    <Card
      title="No champion yet"
      note="The latest version answers, so each training takes over at once. Promote a version to keep it in place."
    >
      {null}
    </Card>
  );
}
