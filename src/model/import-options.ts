import { z } from 'zod';
import { InvalidInput, quoteAll, Unprocessable } from '../common/errors';
import { toStrictJson } from '../common/json';
import type { ImportOptions } from './imported-model';

/** How a refusal or a warning names the option that it asks for. */
export const queryOption = (option: keyof ImportOptions): string => `?${option}=`;

/** A file that cannot be served until the request gives this option, which the problem's `errors` name. */
export const needsOption = (option: keyof ImportOptions, message: string): Unprocessable =>
  new Unprocessable(message, [{ field: option, message }]);

const labels = z.array(z.union([z.string(), z.number(), z.boolean()]).transform(String));

function parseOrUndefined(text: string): unknown {
  try {
    return JSON.parse(toStrictJson(text));
  } catch {
    return undefined;
  }
}

export function requireCount(field: 'features' | 'classes', names: string[], count: number): string[] {
  if (names.length === count && new Set(names).size === count && !names.includes('')) return names;
  throw InvalidInput.about(
    field,
    `The model has ${count} ${field}, so it needs ${count} different names, not ${quoteAll(names)}.`,
  );
}

/** `a,b,c`, or a JSON array for names with commas in them. */
export function parseNames(field: string, text: string | undefined): string[] | undefined {
  if (!text?.startsWith('[')) return text?.split(',').map((name) => name.trim());
  const names = labels.safeParse(parseOrUndefined(text)).data;
  if (names) return names;
  throw InvalidInput.about(field, `?${field} must be names between commas, or a JSON array of them.`);
}

/** `{"city": ["Lyon", "Paris"]}`: each feature's categories, in the order of their codes. */
export function parseCategories(text: string): ImportOptions['categories'] {
  const json = parseOrUndefined(text.replace(/^\ufeff/, ''));
  const entries =
    typeof json === 'object' && json !== null && !Array.isArray(json) ? Object.entries(json) : undefined;
  const pairs = z.array(z.tuple([z.string(), labels])).safeParse(entries).data;
  if (pairs) return pairs;
  throw InvalidInput.about(
    'categories',
    'The categories must be JSON such as {"city": ["Lyon", "Paris"]}, each list in the order of its codes.',
  );
}
