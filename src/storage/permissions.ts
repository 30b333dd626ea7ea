import type { BlobStore } from './blob-store';
import { StorageRefusal } from './outage-guard';

/** No blob has this name or this ETag, so the attempts below change nothing. */
const ABSENT = 'permission-check';
const STALE_ETAG = '"0x1"';

const permissions = {
  list: {
    neededFor: 'nothing can be found',
    attempt: (store: BlobStore) => store.list(ABSENT)[Symbol.asyncIterator]().next(),
  },
  write: {
    neededFor: 'no job can run and no alias can move',
    attempt: (store: BlobStore) => store.replace(ABSENT, '', STALE_ETAG),
  },
  delete: {
    neededFor: 'nothing can be deleted, and what jobs leave behind piles up',
    attempt: (store: BlobStore) => store.delete(ABSENT),
  },
};

/** A sentence for each permission that the credential lacks. Reading has been tried already, in opening the container. */
export async function findMissingPermissions(store: BlobStore): Promise<string[]> {
  const findings = Object.entries(permissions).map(([name, { neededFor, attempt }]) =>
    attempt(store).then(
      () => [],
      (error: unknown) =>
        error instanceof StorageRefusal
          ? [
              `The storage credential lacks the permission to ${name} blobs, so ${neededFor}. Use a SAS with the permissions "racwdl", or the role Storage Blob Data Contributor.`,
            ]
          : [],
    ),
  );
  return (await Promise.all(findings)).flat();
}
