import type { ComponentChildren, VNode } from 'preact';
import { ApiError, type Schemas } from 'tipjar/client';
import type { Load } from '../state/use-load';
import { Icon, type IconName } from './icon';
import { Card } from './page';
import { type Advice, Message, Worded } from './advice';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

interface Toned {
  tone: Tone;
  children: ComponentChildren;
}

export function Badge({ tone, children }: Toned): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

/** Marks what was made from generated trips, whose figures say nothing of real ones. */
export function GeneratedBadge({ generated }: { generated?: boolean }): VNode | null {
  return generated ? <Badge tone="warn">generated data</Badge> : null;
}

export function Notice({ tone, children }: Toned): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={tone === 'good' ? 'check' : 'alert'} />
      <div>{children}</div>
    </div>
  );
}

export function Warnings({
  warnings = [],
  advice,
}: {
  warnings?: string[];
  advice?: Advice[];
}): VNode | null {
  if (warnings.length === 0) return null;
  return (
    <Notice tone="warn">
      {warnings.map((warning) => (
        <Message key={warning} message={warning} advice={advice} />
      ))}
    </Notice>
  );
}

function wordsOf(error: Error | Schemas['Problem']): { message: string; advice?: Advice[] } {
  if (!(error instanceof Error)) return { message: error.detail, advice: error.advice };
  return { message: error.message, advice: error instanceof ApiError ? error.problem?.advice : undefined };
}

/** A message of several lines is DuckDB's, whose caret points into the line above it. */
export function Failure({ error }: { error?: Error | Schemas['Problem'] }): VNode | null {
  if (!error) return null;
  const words = wordsOf(error);
  return (
    <Notice tone="bad">
      {words.message.includes('\n') ? <pre>{words.message}</pre> : <Message {...words} />}
    </Notice>
  );
}

interface EmptyProps {
  icon: IconName;
  title: string;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Empty({ icon, title, actions, children }: EmptyProps): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      <p>{children}</p>
      {actions && <div class="row">{actions}</div>}
    </div>
  );
}

export function Skeleton(): VNode {
  return (
    <div class="skeleton" role="status" aria-label="Loading">
      <div />
      <div />
      <div />
      <div />
    </div>
  );
}

const faults: Record<number, [IconName, string]> = {
  401: ['key', 'A key is needed'],
  403: ['key', 'Not allowed'],
  404: ['search', 'Not found'],
};

/** Shows a load's value, or stands in for it while it loads and when it fails. */
export function Loaded<Value>({
  load,
  children,
}: {
  load: Load<Value>;
  children: (value: NonNullable<Value>) => VNode;
}): VNode {
  const { value, error, reload } = load;
  if (value !== undefined && value !== null)
    return (
      <>
        {error && (
          <Notice tone="warn">The service does not answer, so this may be out of date. Trying again…</Notice>
        )}
        {children(value)}
      </>
    );
  if (!error)
    return (
      <Card>
        <Skeleton />
      </Card>
    );
  const [icon, title] = faults[error instanceof ApiError ? error.status : 0] ?? [
    'alert',
    'This could not be loaded',
  ];
  return (
    <div class="card" role="alert">
      <Empty
        icon={icon}
        title={title}
        actions={
          <button class="button" onClick={reload}>
            Try again
          </button>
        }
      >
        <Worded {...wordsOf(error)} />
      </Empty>
    </div>
  );
}

export function Progress({ label, fraction }: { label: string; fraction: number }): VNode {
  return (
    <div class="stack tight">
      <div class="row apart small">
        <span>{label}</span>
        <span class="muted">{Math.floor(100 * fraction)}%</span>
      </div>
      <progress aria-label="Progress" value={fraction} />
    </div>
  );
}
