import type { ComponentChildren, VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Notice } from '../../components/feedback';

interface AnswerCardProps {
  title: string;
  headline: string;
  loading: boolean;
  /** Whether the form has changed since this answer was asked for. */
  edited: boolean;
  /** By model. */
  versions: Record<string, string>;
  children: ComponentChildren;
}

/** A prediction that says which versions gave it, and when it no longer belongs to the form beside it. */
export function AnswerCard({ title, headline, loading, edited, versions, children }: AnswerCardProps): VNode {
  return (
    <section class="card" aria-label="Prediction" aria-live="polite" aria-busy={loading}>
      {(loading || edited) && (
        <Notice tone="info">
          {loading ? 'Predicting…' : 'The form has changed since this answer. Predict again.'}
        </Notice>
      )}
      <div class={loading ? 'stack stale' : 'stack'}>
        <div>
          <h2>{title}</h2>
          <p class="headline">{headline}</p>
        </div>
        {children}
        <p class="muted small">
          Answered by{' '}
          {Object.entries(versions).map(([model, version], at) => [
            at > 0 && ' and ',
            `${model} `,
            <a href={`/models/${model}/versions/${version}`}>{version}</a>,
          ])}
          .
        </p>
      </div>
    </section>
  );
}

export const quantileFacts = (
  { quantiles = {} }: Pick<Schemas['Prediction'], 'quantiles'>,
  format: (value: number) => string,
): [string, string][] =>
  Object.entries(quantiles).map(([level, value]) => [`Quantile ${level}`, format(value)]);
