import { z } from 'zod';
import { stampSchema } from '../../common/names';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument, updateDocument } from '../../storage/documents';

const notesSchema = z.object({ formatVersion: z.literal(1), notes: z.record(stampSchema, z.string()) });
const notesOf = (model: string): string => `registry/notes/${model}.json`;

/** What people have written about a model's versions. A note can change, so it is kept apart from the manifest. */
export class VersionNotes {
  constructor(private readonly store: BlobStore) {}

  /** By version. */
  async read(model: string): Promise<Record<string, string | undefined>> {
    return (await readDocument(this.store, notesOf(model), notesSchema))?.value.notes ?? {};
  }

  /** An empty note removes the one that is there. */
  async write(model: string, version: string, note: string): Promise<void> {
    await updateDocument(this.store, notesOf(model), notesSchema, (current) => {
      const notes = { ...current?.notes, [version]: note };
      if (note === '') delete notes[version];
      return { formatVersion: 1 as const, notes };
    });
  }

  async delete(model: string, version: string): Promise<void> {
    if ((await this.read(model))[version] !== undefined) await this.write(model, version, '');
  }

  async deleteAll(model: string): Promise<void> {
    await this.store.delete(notesOf(model));
  }
}
