import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useAction } from '../state/use-action';
import { useLoad } from '../state/use-load';
import { Failure, Skeleton } from './feedback';
import { Form } from './fields';

interface DialogProps {
  title: string;
  /** The button that submits. */
  action: VNode;
  onSubmit: () => void;
  onClose: () => void;
  children: ComponentChildren;
}

/** Modal while it is rendered. The browser keeps the focus inside, and gives it back on closing. */
export function Dialog({ title, action, onSubmit, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-label={title} onClose={onClose}>
      <Form onSubmit={onSubmit}>
        <div class="stack tight">
          <h2>{title}</h2>
          {children}
        </div>
        <div class="row">
          <button type="button" class="button quiet" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          {action}
        </div>
      </Form>
    </dialog>
  );
}

interface ConfirmProps {
  label: string;
  question: string;
  look?: string;
  danger?: boolean;
  act: () => Promise<unknown>;
  /** Finds what depends on the thing, once the question is asked. */
  dependents?: () => Promise<string[]>;
  /** What will follow. */
  children: ComponentChildren;
}

function Dependents({ find }: { find: () => Promise<string[]> }): VNode {
  const { value, error } = useLoad(find, []);
  if (!value) return error ? <Failure error={error} /> : <Skeleton />;
  if (value.length === 0) return <p>Nothing depends on it.</p>;
  return (
    <ul class="consequences" aria-label="What depends on it">
      {value.map((sentence) => (
        <li>{sentence}</li>
      ))}
    </ul>
  );
}

/** A button that asks before it acts. */
export function Confirm({
  label,
  question,
  look = '',
  danger,
  act,
  dependents,
  children,
}: ConfirmProps): VNode {
  const [open, setOpen] = useState(false);
  const action = useAction(() => act().then(() => setOpen(false)));
  const submit = (
    <button class={danger ? 'button danger' : 'button primary'} disabled={action.busy}>
      {label}
    </button>
  );
  return (
    <>
      <button type="button" class={`button ${look}`} onClick={() => setOpen(true)}>
        {label}
      </button>
      {open && (
        <Dialog title={question} action={submit} onSubmit={action.run} onClose={() => setOpen(false)}>
          <p class="muted">{children}</p>
          {dependents && <Dependents find={dependents} />}
          <Failure error={action.error} />
        </Dialog>
      )}
    </>
  );
}
