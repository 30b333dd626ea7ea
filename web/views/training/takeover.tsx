import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Schemas, unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { getVersion, listModels } from '../../api/lists';
import { Dialog } from '../../components/dialog';
import { Failure } from '../../components/feedback';
import { useAction } from '../../state/use-action';
import { freeName } from '../../text/format';

type Version = Schemas['ModelVersion'];

export interface NewVersion {
  model: string;
  /** Whether it asks to become the champion. */
  promotes: boolean;
  /** How it differs from the live version, for that version's callers. Undefined if it does not. */
  difference: (live: Version) => Promise<string | undefined>;
  /** `held` says that it must not be promoted. */
  start: (model: string, held: boolean) => Promise<unknown>;
}

interface Takeover {
  next: NewVersion;
  live: Version;
  hasChampion: boolean;
  difference: string;
  free: string;
}

async function findTakeover(next: NewVersion): Promise<Takeover | undefined> {
  const models = await listModels();
  const model = models.find(({ name }) => name === next.model);
  const hasChampion = model !== undefined && Object.hasOwn(model.aliases, 'champion');
  if (!model || (hasChampion && !next.promotes)) return undefined;
  const live = await getVersion(model.name, model.version);
  const difference = await next.difference(live);
  const free = freeName(
    model.name.slice(0, 58),
    models.map(({ name }) => name),
  );
  return difference === undefined ? undefined : { next, live, hasChampion, difference, free };
}

function TakeoverDialog({ takeover, onClose }: { takeover: Takeover; onClose: () => void }): VNode {
  const { next, live, hasChampion, difference, free } = takeover;
  const [choice, setChoice] = useState('free');
  const go = useAction(async () => {
    const path = { name: live.model, alias: 'champion' };
    if (choice === 'hold' && !hasChampion)
      await unwrap(
        api.PUT('/v1/models/{name}/aliases/{alias}', { params: { path }, body: { version: live.version } }),
      );
    await next.start(choice === 'free' ? free : live.model, choice === 'hold');
    onClose();
  });
  const choices = {
    free: `Use the free name ${free}`,
    hold: 'Add it without promotion: the live version stays, as the champion',
    replace: 'Replace the live version',
  };
  return (
    <Dialog
      title={`This would replace the live model ${live.model}`}
      action={
        <button class="button primary" disabled={go.busy}>
          Continue
        </button>
      }
      onSubmit={go.run}
      onClose={onClose}
    >
      <p class="muted">{difference}</p>
      <fieldset aria-label="What to do">
        {Object.entries(choices).map(([value, label]) => (
          <label class="check">
            <input
              type="radio"
              name="takeover"
              checked={choice === value}
              onChange={() => setChoice(value)}
            />
            {label}
          </label>
        ))}
      </fieldset>
      <Failure error={go.error} />
    </Dialog>
  );
}

/** Starts a training or an import, and asks first if it would give a name's callers another model than they expect. */
export function useTakeoverCheck(): {
  start: (next: NewVersion) => void;
  busy: boolean;
  error?: Error;
  dialog?: VNode;
} {
  const [takeover, setTakeover] = useState<Takeover>();
  const { run, busy, error } = useAction(async (next: NewVersion) => {
    const found = await findTakeover(next);
    if (found) setTakeover(found);
    else await next.start(next.model, false);
  });
  const dialog = takeover && <TakeoverDialog takeover={takeover} onClose={() => setTakeover(undefined)} />;
  return { start: run, busy, error, dialog };
}
