import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { VersionNotes } from '../../src/registry/models/version-notes';
import type { BlobStore } from '../../src/storage/blob-store';

it('reads notes of format 1 from where they were stored', async () => {
  const body = readFileSync(join(__dirname, '../fixtures/version-notes-v1.json'));
  const blobs = new Map([['registry/notes/tipped.json', { body, etag: '1' }]]);
  const store = { read: (name: string) => Promise.resolve(blobs.get(name)) } as unknown as BlobStore;
  expect(await new VersionNotes(store).read('tipped')).toEqual({
    '20261221T111147.123Z': 'Trained on December alone.',
  });
});
