import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Failure } from '../../components/feedback';
import { Field, Form } from '../../components/fields';
import { Card } from '../../components/page';
import { useAction } from '../../state/use-action';
import type { Version } from './metrics';

export function Note({
  version: { model, version, note = '' },
  onChange,
}: {
  version: Version;
  onChange: () => void;
}): VNode {
  const [text, setText] = useState(note);
  const params = { path: { name: model, ref: version } };
  const save = useAction(() =>
    unwrap(api.PUT('/v1/models/{name}/versions/{ref}/note', { params, body: { note: text } })).then(onChange),
  );
  return (
    <Card>
      <Form onSubmit={save.run}>
        <Field label="Note" hint="Shown beside this version in the model's list.">
          {(wiring) => (
            <textarea
              {...wiring}
              rows={2}
              value={text}
              onInput={(event) => setText(event.currentTarget.value)}
            />
          )}
        </Field>
        <Failure error={save.error} />
        {text.trim() !== note && (
          <div class="row">
            <button class="button" disabled={save.busy}>
              Save the note
            </button>
          </div>
        )}
      </Form>
    </Card>
  );
}
