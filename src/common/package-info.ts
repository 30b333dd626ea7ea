import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(__dirname, '../..');

export const tipjarVersion = (
  JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) as { version: string }
).version;

/** A built file. Threads and child processes start from `dist/`, even when the caller runs from `src/`. */
export function builtFile(...parts: string[]): string {
  return join(root, 'dist', ...parts);
}
