import type { VNode } from 'preact';
import type { Schemas } from 'tipjar/client';
import { Notice } from '../../components/feedback';

const MAX_NAMED = 5;

export interface Concern {
  label: string;
  detail: string;
  href: string;
}

/** A model's alarms, each with the page that explains it. */
export function concernsOf({ name, alarms = [] }: Schemas['Model']): Concern[] {
  return alarms.map(({ kind, traffic, causes }) => {
    const rows = traffic === 'online' ? 'live rows' : 'scored files';
    if (kind === 'performance') {
      const tab = traffic === 'online' ? 'performance' : 'evaluations';
      return {
        label: 'worse than tested',
        detail: `It does worse on ${rows} than on its test rows.`,
        href: `/models/${name}/${tab}`,
      };
    }
    const names = causes.slice(0, MAX_NAMED).join(', ') + (causes.length > MAX_NAMED ? ' and more' : '');
    return {
      label: 'drifted',
      detail: `In ${rows}, these have drifted: ${names}.`,
      href: `/models/${name}/drift`,
    };
  });
}

export function Alarms({ model }: { model: Schemas['Model'] }): VNode | null {
  const concerns = concernsOf(model).filter(({ href }) => href !== location.pathname);
  if (concerns.length === 0) return null;
  return (
    <Notice tone="warn">
      {concerns.map(({ detail, href }) => (
        <p>
          {detail} <a href={href}>See why</a>
        </p>
      ))}
    </Notice>
  );
}
