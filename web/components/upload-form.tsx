import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { type StartJob, useUpload } from './use-upload';
import { RemedyContext, type Remedies } from './advice';
import { DropZone } from './drop-zone';
import { Failure, Notice, Progress } from './feedback';
import { Form } from './fields';
import type { FileForm } from './file-form';

export type Zone = [field: string, label: string, hint: string];

interface UploadFormProps {
  form: FileForm;
  label: string;
  /** The first must be filled. */
  zones: Zone[];
  /** The options that the form has controls for. */
  options: Remedies['options'];
  start: StartJob;
  /** May ask the user something first, and then calls `send`. */
  beforeSending?: (send: (start?: StartJob) => void) => void;
  children: ComponentChildren;
}

/** Files, their options and whatever is wrong with them, in one place. Only success leaves the page. */
export function UploadForm({
  form,
  label,
  zones,
  options,
  start,
  beforeSending,
  children,
}: UploadFormProps): VNode {
  const { running, error, finished, run, forget } = useUpload(form.key);
  const files = Object.fromEntries(zones.map(([field]) => [field, form.files[field] ?? []]));
  const ready = files[zones[0][0]].length > 0;
  const send = (chosen = start): void => run(files, chosen, form.clear);
  const problem = useRef<HTMLDivElement>(null);
  useEffect(() => problem.current?.scrollIntoView({ block: 'nearest' }), [error]);
  function apply(option: string, value: string): void {
    forget();
    form.apply(option, value);
  }
  function choose(field: string, list: File[]): void {
    forget();
    form.choose(field, list);
  }
  return (
    <RemedyContext.Provider value={{ options, apply }}>
      <Form onSubmit={() => ready && (beforeSending ? beforeSending(send) : send())}>
        {finished && (
          <Notice tone="good">
            <p>
              Your last upload is done.{' '}
              <a href={`/jobs/${finished}?follow`} onClick={forget}>
                See the result
              </a>
            </p>
          </Notice>
        )}
        <div class="drops">
          {zones.map(([field, zone, hint]) => (
            <DropZone
              key={field}
              label={zone}
              hint={hint}
              files={files[field]}
              onChange={(list) => choose(field, list)}
            />
          ))}
        </div>
        {error && (
          <div ref={problem}>
            <Failure error={error} />
          </div>
        )}
        {children}
        {running && <Progress label={running.label} fraction={running.fraction} />}
        {ready && (
          <div class="row">
            <button class="button primary" disabled={!!running}>
              {label}
            </button>
            {running && (
              <button type="button" class="button quiet" onClick={running.cancel}>
                Cancel
              </button>
            )}
          </div>
        )}
      </Form>
    </RemedyContext.Provider>
  );
}
