import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';

/** Folders for uploads and scratch files. Several instances may share the root, so each names and touches its own. */
export class WorkFolders {
  constructor(
    private readonly root: string,
    private readonly instance: string,
  ) {}

  async create(): Promise<string> {
    const folder = join(this.root, `${this.instance}-${randomUUID().slice(0, 13)}`);
    await mkdir(folder, { recursive: true });
    return folder;
  }

  async remove(folder: string | undefined): Promise<void> {
    if (folder) await rm(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Removes the folders of other instances that no open job needs and nobody has touched for `idleMs`. */
  async sweep(needed: Set<string | undefined>, idleMs: number): Promise<void> {
    const now = new Date();
    for (const name of await readdir(this.root).catch(() => [])) {
      const folder = join(this.root, name);
      if (name.startsWith(this.instance) || needed.has(folder)) {
        await utimes(folder, now, now).catch(() => {});
        continue;
      }
      const found = await stat(folder).catch(() => undefined);
      if (found && now.getTime() - found.mtimeMs >= idleMs) await this.remove(folder);
    }
  }
}
