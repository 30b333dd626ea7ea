import { z } from 'zod';

const NAME = '[a-z0-9][a-z0-9-]{0,62}';
const STAMP = '\\d{8}T\\d{6}\\.\\d{3}Z';

export const namePattern = new RegExp(`^${NAME}$`);
export const refPattern = new RegExp(`^(${NAME}|${STAMP})$`);
export const stampPattern = new RegExp(`^${STAMP}$`);

export const NAME_RULE =
  'must be 1 to 63 lower-case letters, digits and hyphens, and not start with a hyphen';

export const nameSchema = z.string().regex(namePattern, NAME_RULE);

export const stampSchema = z.string().regex(stampPattern, 'must look like 20261221T111147.123Z');

/** A time as a name that sorts in order: `20261221T111147.123Z`. */
export function toStamp(milliseconds: number): string {
  return new Date(milliseconds).toISOString().replace(/[-:]/g, '');
}

export function fromStamp(stamp: string): number {
  return Date.parse(stamp.replace(/^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)/, '$1-$2-$3T$4:$5:'));
}
