import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { unwrap } from 'tipjar/client';
import { api } from '../../api/api';
import { Dialog } from '../../components/dialog';
import { Failure } from '../../components/feedback';
import { NameInput } from '../../components/fields';
import { navigate } from '../../state/address';
import { useAction } from '../../state/use-action';
import { toName } from '../../text/format';

export function SaveQuery({ dataset, sql }: { dataset: string; sql: string }): VNode {
  const [open, setOpen] = useState(false);
  const [name, setName] = useState(toName(`${dataset}-query`));
  const save = useAction(async () => {
    const { id } = await unwrap(
      api.POST('/v1/datasets', { params: { query: { name } }, body: { dataset, sql } }),
    );
    navigate(`/jobs/${id}?follow`);
  });
  const submit = (
    <button class="button primary" disabled={save.busy}>
      Create dataset
    </button>
  );
  return (
    <>
      <button class="button compact" onClick={() => setOpen(true)}>
        Save as a dataset
      </button>
      {open && (
        <Dialog title="Save as a dataset" action={submit} onSubmit={save.run} onClose={() => setOpen(false)}>
          <p class="muted">It gets every row of the query, however many, and you can train on it.</p>
          <NameInput label="Name" value={name} onChange={setName} />
          <Failure error={save.error} />
        </Dialog>
      )}
    </>
  );
}
