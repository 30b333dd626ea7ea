import { hash } from 'node:crypto';
import type { ActiveAutomation } from '../../registry/automations/automation-store';
import { findBlobs } from '../../storage/blob-sources';
import type { BlobEntry, BlobStore } from '../../storage/blob-store';

/** One content of one blob. */
export interface WatchedFile extends Pick<BlobEntry, 'name' | 'etag'> {
  key: string;
}

const STAMP = String.raw`\d{8}T\d{6}\.\d{3}Z`;
/** What tipjar itself writes. A wide pattern would otherwise score each scored file again, without end. */
const ownBlob = new RegExp(
  [
    '^(registry|changes)/',
    '^jobs/(records|parts|open|staging|keys|heartbeats)/',
    `^(models|scorings|predictions|outcomes)/[a-z0-9-]+/${STAMP}`,
    String.raw`^datasets/[a-z0-9-]+/[0-9a-f-]{36}\.parquet$`,
  ].join('|'),
);

export const keyOf = (...parts: unknown[]): string => hash('sha256', JSON.stringify(parts)).slice(0, 16);

/** The watched blobs that are still to be handled, in the order of their names. */
export async function findNewFiles(
  { id, settings, handled, failures }: ActiveAutomation,
  store: BlobStore,
): Promise<WatchedFile[]> {
  const done = new Set(handled);
  return (await findBlobs(store, settings.watch.replace(/^\/+/, ''), Infinity))
    .map(({ name, etag }) => ({ name, etag, key: keyOf(id, name, etag) }))
    .filter(({ name, key }) => !ownBlob.test(name) && !done.has(key) && !failures[key]?.final);
}
