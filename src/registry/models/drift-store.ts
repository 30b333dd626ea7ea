import { z } from 'zod';
import { appendCounts, driftCountsSchema, type DriftCounts } from '../../model/drift-counter';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument, updateDocument, type StoredDocument } from '../../storage/documents';
import { blobOf, DRIFT_FILE, type VersionName } from './version-files';

const storedDriftSchema = z.object({
  formatVersion: z.literal(1),
  online: driftCountsSchema.optional(),
  batch: driftCountsSchema.optional(),
});
export type StoredDrift = StoredDocument<z.infer<typeof storedDriftSchema>>;

/** The counts of the rows that a version has scored, to which every replica and worker adds. */
export class DriftStore {
  constructor(private readonly store: BlobStore) {}

  read(version: VersionName): Promise<StoredDrift | undefined> {
    return readDocument(this.store, blobOf(version, DRIFT_FILE), storedDriftSchema);
  }

  add(
    version: VersionName,
    kind: 'online' | 'batch',
    counts: DriftCounts,
    known?: StoredDrift,
  ): Promise<StoredDrift> {
    return updateDocument(
      this.store,
      blobOf(version, DRIFT_FILE),
      storedDriftSchema,
      (stored) => ({ ...stored, formatVersion: 1 as const, [kind]: appendCounts(stored?.[kind], counts) }),
      known,
    );
  }
}
