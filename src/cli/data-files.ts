import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import { InvalidInput } from '../common/errors';
import type { JobFile } from '../jobs/queue/job-context';

/** A folder's files that match, less hidden ones and Spark's markers. */
async function filesIn(folder: string, pattern: string): Promise<string[]> {
  const matches = picomatch(pattern);
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const names = entries.filter(
    (entry) => !entry.isDirectory() && !/^[._]/.test(entry.name) && matches(entry.name),
  );
  return names.map(({ name }) => join(folder, name)).sort();
}

/** What `--data` or a command's arguments name: files, folders, and patterns that the shell left alone, as Windows's do. */
export async function findDataFiles(given: readonly string[], flag = '--data: '): Promise<JobFile[]> {
  const paths: string[] = [];
  for (const name of given) {
    const path = resolve(name);
    const found = await stat(path).catch(() => undefined);
    const files = !found
      ? await filesIn(dirname(path), basename(path))
      : found.isDirectory()
        ? await filesIn(path, '*')
        : [path];
    if (files.length === 0) throw new InvalidInput(`${flag}there is no file at ${name}.`);
    paths.push(...files);
  }
  return [...new Set(paths)].map((path) => ({ path, name: basename(path) }));
}
