import picomatch from 'picomatch';
import { InvalidInput, NotFound, quote, TooLarge, Unprocessable } from '../common/errors';
import { locate } from './blob-address';
import type { BlobEntry, BlobStore } from './blob-store';
import { StorageRefusal } from './outage-guard';
import { partitionOf } from './partition';

export interface BlobSource {
  store: BlobStore;
  name: string;
  bytes: number;
  /** Columns given by `key=value` folders. */
  partition?: Record<string, string>;
}

const wildcard = /[*?[{]/;
/** Each star multiplies the time that a failing match can take. */
const maxStars = 6;

/** The blobs that names, folders, globs and addresses in the configured account stand for, each once. */
export async function resolveBlobs(
  home: BlobStore,
  patterns: string[],
  maxFiles: number,
): Promise<BlobSource[]> {
  const places = patterns.map((pattern) => locate(home, pattern));
  const sources = new Map<string, BlobSource>();
  for (const { store, path } of places) {
    const entries = await findBlobs(store, path, maxFiles).catch((error: unknown) => {
      if (!(error instanceof StorageRefusal) || store === home) throw error;
      throw new NotFound(
        `The container "${store.containerName}" does not exist, or tipjar may not read it (${error.code}).`,
      );
    });
    if (entries.length === 0) {
      throw new NotFound(
        `No blob with data matches ${quote(path)} in the container "${store.containerName}". Names are case-sensitive.`,
      );
    }
    for (const { name, bytes } of entries) {
      sources.set(`${store.containerName}/${name}`, { store, name, bytes, partition: partitionOf(name) });
    }
    if (sources.size > maxFiles) {
      throw new TooLarge(
        `"blobs" matches more than ${maxFiles} files. Name fewer, or raise TIPJAR_MAX_FILES.`,
      );
    }
  }
  return [...sources.values()];
}

/** A name is taken as it is before it is tried as a glob, since `trips [1].csv` is an ordinary name. */
export async function findBlobs(store: BlobStore, path: string, maxFiles: number): Promise<BlobEntry[]> {
  if (path.length > 1024) throw new InvalidInput(`${quote(path)} is longer than a blob's name can be.`);
  // Listings are XML, which cannot carry these.
  if (/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/u.test(path)) {
    throw new InvalidInput(
      `${quote(path)} holds a control character, which a blob's name cannot. Remove it.`,
    );
  }
  const base = path.replace(/\/+$/, '');
  const folder = base && `${base}/`;
  for await (const entry of store.list(path)) {
    // Hadoop marks a folder with an empty blob of its name.
    if (entry.name === path && entry.bytes > 0) return [entry];
    break;
  }
  const inFolder = await dataFiles(store, folder, () => true, maxFiles);
  if (inFolder.length > 0 || !wildcard.test(path)) return inFolder;
  if (base.split(/\*+/).length - 1 > maxStars) {
    throw new InvalidInput(
      `${quote(path)} has more than ${maxStars} stars. Use a simpler pattern, or several.`,
    );
  }
  const matches = picomatch([base, `${base}/**`], {
    dot: true,
    nonegate: true,
    noextglob: true,
    windows: false,
  });
  return dataFiles(store, base.slice(0, base.search(wildcard)), matches, maxFiles);
}

/** Stops at one past `maxFiles`. */
async function dataFiles(
  store: BlobStore,
  prefix: string,
  matches: (name: string) => boolean,
  maxFiles: number,
): Promise<BlobEntry[]> {
  const found: BlobEntry[] = [];
  for await (const entry of store.list(prefix)) {
    if (entry.bytes === 0 || !matches(entry.name)) continue;
    const segments = entry.name.slice(prefix.lastIndexOf('/') + 1).split('/');
    if (segments.includes('_delta_log')) {
      throw new Unprocessable(
        `${quote(prefix)} holds a Delta table, whose files include deleted rows. Write it out as plain Parquet first.`,
      );
    }
    if (!segments.some(isBookkeeping) && found.push(entry) > maxFiles) break;
  }
  return found;
}

/** Hadoop's rule, which covers `_SUCCESS`, `_temporary` and `.part-0.crc`. */
function isBookkeeping(segment: string): boolean {
  return segment.startsWith('.') || (segment.startsWith('_') && !segment.includes('='));
}
