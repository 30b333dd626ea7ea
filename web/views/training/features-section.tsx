import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Worded } from '../../components/advice';
import { Failure, Skeleton } from '../../components/feedback';
import { Card } from '../../components/page';
import { counted } from '../../text/format';
import type { SectionProps } from './draft';
import { withFeature, withoutFeature } from './remedies';

export type Preview = Schemas['TrainingPreview'];

export const featuresIn = (preview?: Preview): string[] =>
  preview?.columns.filter(({ role }) => role === 'feature').map(({ name }) => name) ?? [];

/** `preview` is of the training with nothing excluded, so that a tick needs no request. */
export function FeaturesSection({
  draft,
  change,
  preview,
  error,
}: SectionProps & { preview?: Preview; error?: Error }): VNode {
  const usual = featuresIn(preview);
  const ticked = new Set(draft.features ?? usual.filter((name) => !draft.exclude.includes(name)));
  const details = new Map(preview?.columns.map(({ name, detail }) => [name, detail]));
  const names = draft.dataset.columns.map(({ name }) => name).filter((name) => name !== draft.target);
  const toggle = (name: string, on: boolean) =>
    change(on ? withFeature(draft, name, usual) : withoutFeature(draft, name));
  const reset = (draft.features || draft.exclude.length > 0) && (
    <button type="button" class="button compact" onClick={() => change({ features: undefined, exclude: [] })}>
      Use the usual ones
    </button>
  );
  const listed = draft.features ? ' They are listed by name, so every row must give each of them.' : '';
  return (
    <Card
      title="Features"
      note={`${counted(ticked.size, 'column')} of ${names.length}.${listed}`}
      actions={reset}
    >
      <Failure error={error} />
      {preview || error ? (
        <ul class="features" data-option="features">
          {names.map((name, at) => (
            <li key={name}>
              <label class="check">
                <input
                  type="checkbox"
                  aria-describedby={`use-${at}`}
                  checked={ticked.has(name)}
                  onChange={(event) => toggle(name, event.currentTarget.checked)}
                />
                {name}
              </label>
              <p id={`use-${at}`} class="muted small">
                {usual.includes(name) && !ticked.has(name) ? (
                  'It is left out.'
                ) : (
                  <Worded message={details.get(name) ?? ''} advice={preview?.advice} />
                )}
              </p>
            </li>
          ))}
        </ul>
      ) : (
        <Skeleton />
      )}
    </Card>
  );
}
