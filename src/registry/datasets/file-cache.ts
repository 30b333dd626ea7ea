import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, stat, statfs, utimes } from 'node:fs/promises';
import { join } from 'node:path';

const MAX_DEFAULT_BYTES = 16 * 2 ** 30;
/** A job or a query may be about to open a file that it asked for this recently. */
const IN_USE_MS = 60_000;
const ABANDONED_MS = 60 * 60_000;

/** Local copies of immutable blobs, by digest. The serving process and the job processes share it. */
export class FileCache {
  private readonly filling = new Map<string, Promise<void>>();

  /** With no `maxBytes`, it takes up to half of the space that it could, and no more than 16 GiB. */
  constructor(
    private readonly folder: string,
    private readonly maxBytes?: number,
  ) {}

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
    if (files.length === 0) return;
    const maxBytes =
      this.maxBytes ?? (await this.fitToDisk(files.reduce((sum, file) => sum + file.bytes, 0)));
    let bytes = 0;
    for (const file of files.sort((a, b) => b.usedAt - a.usedAt)) {
      const idleMs = Date.now() - file.usedAt;
      const isOver = (bytes += file.bytes) > maxBytes;
      if (file.name.endsWith('.part') ? idleMs > ABANDONED_MS : isOver && idleMs > IN_USE_MS)
        await this.forget(file.name);
    }
  }

  private async fitToDisk(heldBytes: number): Promise<number> {
    const { bavail, bsize } = await statfs(this.folder);
    return Math.min(MAX_DEFAULT_BYTES, (bavail * bsize + heldBytes) / 2);
  }

  private async add(path: string, fill: (path: string) => Promise<void>): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    await this.trim();
    const part = `${path}.${randomUUID()}.part`;
    await fill(part);
    await rename(part, path);
    await this.trim();
  }
}
