import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';

const MAX_BYTES = 16 * 2 ** 30;
/** A file used this recently may still be open in a job or a query, or being written. */
const IN_USE_MS = 60 * 60_000;

/** Local copies of immutable blobs, by digest. The serving process and the job processes share it. */
export class FileCache {
  private readonly filling = new Map<string, Promise<void>>();

  constructor(private readonly folder: string) {}

  /** The file's path, after `fill` has written it to the path that it is given if it was not there. */
  async get(digest: string, fill: (path: string) => Promise<void>): Promise<string> {
    const path = join(this.folder, digest);
    const now = new Date();
    const present = await utimes(path, now, now).then(
      () => true,
      () => false,
    );
    if (present) return path;
    const filling =
      this.filling.get(digest) ?? this.add(path, fill).finally(() => this.filling.delete(digest));
    this.filling.set(digest, filling);
    await filling;
    return path;
  }

  async forget(digest: string): Promise<void> {
    // Windows refuses to remove an open file; a later trim takes it.
    await rm(join(this.folder, digest), { force: true }).catch(() => undefined);
  }

  /** Removes abandoned downloads, and the least recently used files while the cache is over its size. */
  async trim(): Promise<void> {
    const files = [];
    for (const name of await readdir(this.folder).catch(() => [])) {
      const found = await stat(join(this.folder, name)).catch(() => undefined);
      if (found) files.push({ name, bytes: found.size, usedAt: found.mtimeMs });
    }
    let bytes = 0;
    for (const file of files.sort((a, b) => b.usedAt - a.usedAt)) {
      const unwanted = (bytes += file.bytes) > MAX_BYTES || file.name.endsWith('.part');
      if (unwanted && Date.now() - file.usedAt > IN_USE_MS) await this.forget(file.name);
    }
  }

  private async add(path: string, fill: (path: string) => Promise<void>): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    await this.trim();
    const part = `${path}.${randomUUID()}.part`;
    await fill(part);
    await rename(part, path);
  }
}
