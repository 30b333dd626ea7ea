import { createHash } from 'node:crypto';
import { z } from 'zod';
import { Unprocessable } from '../../common/errors';
import type { BlobStore } from '../../storage/blob-store';
import { updateDocument } from '../../storage/documents';
import { newJobId } from './job-record';
import { prefixes } from './job-records';

export interface Idempotency {
  key: string;
  /** Stands for the request, so that a key cannot be used for two different ones. */
  fingerprint: string;
}

const keySchema = z.object({ formatVersion: z.literal(1), jobId: z.string(), fingerprint: z.string() });
const digest = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The id of the key's job, which need not exist yet: whichever request gets there first creates it. */
export async function jobIdFor(
  store: BlobStore,
  idempotency: Idempotency,
  beforeFirstUse: () => Promise<void>,
): Promise<string> {
  const fingerprint = digest(idempotency.fingerprint);
  const { value } = await updateDocument(
    store,
    prefixes.keys + digest(idempotency.key),
    keySchema,
    async (known) => {
      if (known) return known;
      await beforeFirstUse();
      return { formatVersion: 1 as const, jobId: newJobId(), fingerprint };
    },
  );
  if (value.fingerprint !== fingerprint) {
    throw new Unprocessable('This Idempotency-Key was used for a different request. Send a new key.');
  }
  return value.jobId;
}
