import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { isKnownKey } from '../api/api';
import { apiKey, keyPrompt, setApiKey } from '../state/key';
import { useAction } from '../state/use-action';
import { Dialog } from './dialog';
import { Failure } from './feedback';
import { Input } from './fields';

export function KeyDialog({ refused }: { refused: boolean }): VNode {
  const [key, setKey] = useState('');
  const [wasWrong, setWasWrong] = useState(false);
  const forgets = apiKey.value !== '' && key === '' && !refused && !wasWrong;
  const use = useAction(async () => {
    if (forgets || (await isKnownKey(key.trim()))) return setApiKey(key.trim());
    setKey('');
    setWasWrong(true);
  });
  const fault = /^\s*[!-~]*\s*$/.test(key)
    ? (refused || wasWrong) && key === '' && 'The service does not know that key.'
    : 'A key has no spaces or accented letters.';
  return (
    <Dialog
      title="Enter an API key"
      action={<button class="button primary">{forgets ? 'Forget the key' : 'Use this key'}</button>}
      onSubmit={use.run}
      onClose={() => keyPrompt.set('closed')}
    >
      <p class="muted">
        One of the keys in the service's <code>TIPJAR_API_KEYS</code>, without its name and scope, or an
        access token. It is kept until this tab closes.
      </p>
      <Input
        label="API key"
        type="password"
        required={!forgets}
        fault={fault || undefined}
        value={key}
        onChange={setKey}
      />
      <Failure error={use.error} />
    </Dialog>
  );
}
