import { join } from 'node:path';
import { TooLarge } from '../../common/errors';
import type { JobContext } from '../queue/job-context';
import { resolveBlobs } from '../../storage/blob-sources';
import type { SourceFile } from '../../data/tables/source-file';

/** Names, folders, globs or addresses: in one list, or by the role of their files. */
export type Blobs = string[] | Record<string, string | string[]>;

/** A job's input files on this machine's disk: those uploaded, or else the blobs, downloaded. */
export async function fetchSourceFiles(
  blobs: Blobs | undefined,
  context: Pick<JobContext, 'files' | 'store' | 'settings' | 'scratch' | 'progress'>,
): Promise<SourceFile[]> {
  if (!blobs) return context.files;
  const { limits } = context.settings;
  const groups: [string | undefined, string | string[]][] = Array.isArray(blobs)
    ? [[undefined, blobs]]
    : Object.entries(blobs);
  const found = [];
  for (const [role, names] of groups) {
    const resolved = await resolveBlobs(context.store, [names].flat(), limits.files);
    found.push(...resolved.map((blob) => ({ ...blob, role })));
  }
  if (found.reduce((sum, { bytes }) => sum + bytes, 0) > limits.unpackedBytes) {
    throw new TooLarge(`The blobs hold more than ${limits.unpackedBytes} bytes (TIPJAR_MAX_UNPACKED).`);
  }
  const files: SourceFile[] = [];
  for (const { store, name, role, partition } of found) {
    await context.progress(0, `Downloading file ${files.length + 1} of ${found.length}`);
    const path = join(context.scratch, `blob-${files.length}`);
    await store.downloadFile(name, path);
    files.push({ path, name, role, partition });
  }
  return files;
}
