// What is wrong with a typed value, in words for the field that holds it. An empty value has no fault.
import { toName } from './format';

export interface Limits {
  min?: number;
  max?: number;
  whole?: boolean;
}

export function numberFault(
  text: string,
  { min = -Infinity, max = Infinity, whole }: Limits = {},
): string | undefined {
  if (text.trim() === '') return undefined;
  const number = Number(text);
  if (/\d,\d/.test(text))
    return 'Write a number with a point for decimals and no comma, such as 0.5 or 1200.';
  if (!Number.isFinite(number)) return `${text.trim()} is not a number.`;
  if (whole && !Number.isInteger(number)) return 'It must be a whole number.';
  if (number < min) return `It must be at least ${min}.`;
  return number > max ? `It must be at most ${max}.` : undefined;
}

export const listOf = (text: string): string[] =>
  text
    .split(',')
    .map((part) => part.trim())
    .filter(Boolean);

export function numbersFault(text: string, limits: Limits): string | undefined {
  // Beside a point, as in `0.1,0.5`, a comma cannot mark decimals.
  if (/\d,\d/.test(text) && !text.includes('.'))
    return 'Write 0.5 for a decimal, or 0, 5 with a space for two values.';
  return listOf(text)
    .map((part) => numberFault(part, limits))
    .find(Boolean);
}

export function nameFault(name: string): string | undefined {
  if (/^([a-z0-9][a-z0-9-]{0,62})?$/.test(name)) return undefined;
  return `Use up to 63 lower-case letters, digits and hyphens, such as ${toName(name) || 'my-name'}.`;
}
