import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Bound, Input } from './fields';

const units = { minute: 'PT#M', hour: 'PT#H', day: 'P#D', week: 'P#W', month: 'P#M', year: 'P#Y' };

/** `28 days` as `P28D`. What is already an ISO 8601 duration stays. */
function toIso(text: string): string | undefined {
  if (/^(P[\dYMWDTHS.]+)?$/.test(text.trim())) return text.trim();
  const [, number, unit] =
    /^\s*(\d+)\s*(minute|hour|day|week|month|year)s?\s*$/.exec(text.toLowerCase()) ?? [];
  return unit && units[unit as keyof typeof units].replace('#', number);
}

export function durationInWords(iso: string): string {
  const [unit] = Object.entries(units).find(([, form]) => form === iso.replace(/\d+/, '#')) ?? [];
  const number = Number(/\d+/.exec(iso));
  return unit ? `${number} ${unit}${number === 1 ? '' : 's'}` : iso;
}

/** Takes a duration in words, and holds it in ISO 8601. */
export function DurationInput({
  value,
  onChange,
  ...field
}: Bound & { option: string; hint: string }): VNode {
  const [typed, setTyped] = useState<string>();
  const text = typed !== undefined && (toIso(typed) ?? '') === value ? typed : durationInWords(value);
  function type(next: string): void {
    setTyped(next);
    onChange(toIso(next) ?? '');
  }
  const fault =
    toIso(text) === undefined ? 'Write a number and a unit, such as 28 days or 6 months.' : undefined;
  return (
    <Input
      {...field}
      suggestions={['7 days', '28 days', '6 months', '1 year']}
      fault={fault}
      value={text}
      onChange={type}
    />
  );
}
