import { posix } from 'node:path';
import type { SourceFile } from '../../../data/tables/source-file';

/**
 * The files of a saved pipeline, by the folder in their names. Spark writes every table, and even one line of JSON,
 * as a folder of part files. The names are only compared: they never become paths on this machine.
 */
export class PartFiles {
  private readonly paths = new Map<string, string[]>();

  constructor(files: readonly SourceFile[]) {
    for (const { name, path } of files) {
      const { dir, base } = posix.parse(`/${name.replaceAll('\\', '/')}`);
      if (!base.startsWith('part-')) continue;
      if (!this.paths.has(dir)) this.paths.set(dir, []);
      this.paths.get(dir)!.push(path);
    }
  }

  in(folder: string): string[] {
    return this.paths.get(folder) ?? [];
  }

  /** The folders that hold a saved pipeline or stage, each with a closing slash. */
  private savedFolders(): string[] {
    return [...this.paths.keys()].flatMap((folder) =>
      folder.endsWith('/metadata') ? [folder.slice(0, -'metadata'.length)] : [],
    );
  }

  /** Those of them that are in no other: an archive often wraps one in a folder or two. */
  roots(): string[] {
    const roots: string[] = [];
    for (const folder of this.savedFolders().sort()) {
      if (roots.length === 0 || !folder.startsWith(roots[roots.length - 1])) roots.push(folder);
    }
    return roots;
  }
}
