import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { Corrupt, undefinedIfCorrupt } from '../../common/errors';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument, updateDocument } from '../../storage/documents';

const BLOB = 'registry/live.json';

const summarySchema = z.object({
  /** Of the names of the log's files, when they were listed. */
  digest: z.string(),
  listedAt: z.iso.datetime(),
  unmatchedOutcomes: z.int(),
  versions: z.array(
    z.object({
      version: z.string(),
      outcomes: z.int(),
      status: z.string(),
      metrics: z.record(z.string(), z.number()),
    }),
  ),
});
export type LiveSummary = z.infer<typeof summarySchema>;

const storedSchema = z.object({ formatVersion: z.literal(1), models: z.record(z.string(), summarySchema) });

/** Every model's latest live figures, in one blob, so that a scrape is one read however many models there are. */
export class LiveSummaries {
  /** As last read or written. */
  known = new Map<string, LiveSummary>();

  constructor(private readonly store: BlobStore) {}

  async read(): Promise<Map<string, LiveSummary>> {
    const stored = await readDocument(this.store, BLOB, storedSchema).catch(undefinedIfCorrupt);
    return (this.known = new Map(Object.entries(stored?.value.models ?? {})));
  }

  /** Without a summary, the model's is removed. A damaged blob starts again, since the logs can give it all anew. */
  async set(model: string, summary?: LiveSummary): Promise<void> {
    try {
      const { value } = await updateDocument(this.store, BLOB, storedSchema, (stored) => {
        const models = new Map(Object.entries(stored?.models ?? {}));
        const before = models.get(model);
        const isSame = isDeepStrictEqual(before, summary && { ...summary, listedAt: before?.listedAt });
        if (stored && (isSame || (before && summary && before.listedAt > summary.listedAt))) return stored;
        if (summary) models.set(model, summary);
        else models.delete(model);
        return { formatVersion: 1 as const, models: Object.fromEntries(models) };
      });
      this.known = new Map(Object.entries(value.models));
    } catch (error) {
      if (!(error instanceof Corrupt)) throw error;
      await this.store.delete(BLOB);
      await this.set(model, summary);
    }
  }
}
