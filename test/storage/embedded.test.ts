import { hash, randomBytes } from 'node:crypto';
import { appendFile, cp, mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { BlobServiceClient, type BlobItem } from '@azure/storage-blob';
import { readSettings } from '../../src/common/settings';
import { connectStore } from '../../src/storage/connect-store';
import { EmbeddedAzurite } from '../../src/storage/embedded/embedded-azurite';
import { openStorage } from '../../src/storage/open-storage';
import { startAzurite } from '../support/azurite';
import { collect } from '../support/eventually';

let root: string;
const open = (folder: string) =>
  openStorage(readSettings({ TIPJAR_DATA_DIR: join(root, folder), TIPJAR_STORAGE_TIMEOUT_SECONDS: '60' }));

beforeAll(async () => {
  root = await mkdtemp(join(tmpdir(), 'tipjar-embedded-'));
});
afterAll(() => rm(root, { recursive: true, force: true }));

it('keeps every acknowledged change, at the same address, when it is killed at once', async () => {
  const folder = 'a-path-too-long-for-a-socket-'.repeat(5);
  const big = randomBytes(9 * 2 ** 20);
  await writeFile(join(root, 'big'), big);
  const before = await open(folder);
  const { sha256 } = await before.store.uploadFile('big', join(root, 'big'));
  for (const name of ['deleted', 'replaced']) await before.store.create(name, 'old');
  await before.store.delete('deleted');
  const etag = await before.store.replace('replaced', 'new', (await before.store.read('replaced'))!.etag);
  await before.close();
  // What a kill in the middle of a write leaves.
  await appendFile(join(root, folder, 'blobs', 'journal.jsonl'), '[["$BLOBS_COLL');
  await writeFile(join(root, folder, 'blobs', 'extents', 'orphan'), 'half');

  const after = await open(folder);
  try {
    expect((await collect(after.store.list(''))).map(({ name }) => name)).toEqual(['big', 'replaced']);
    expect(await after.store.read('replaced')).toEqual({ body: Buffer.from('new'), etag });
    await after.store.downloadFile('big', join(root, 'back'), sha256);
    expect(after.store.url('big')).toBe(before.store.url('big'));
    expect(await readdir(join(root, folder, 'blobs', 'extents'))).not.toContain('orphan');
  } finally {
    await after.close();
  }
});

it('lets one of two instances open a data folder, and tells the other why not', async () => {
  const outcomes = await Promise.allSettled([open('shared'), open('shared')]);
  for (const outcome of outcomes) if (outcome.status === 'fulfilled') await outcome.value.close();
  expect(
    outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason.message] : [])),
  ).toEqual([expect.stringMatching(/^Another tipjar is using the data folder .*shared\. Stop it/)]);
});

it('comes back by itself when it dies, and is not ended by Ctrl-C', async () => {
  const azurite = await startAzurite();
  try {
    const store = connectStore((await azurite.open()).connection);
    const first = azurite.process.pid!;
    if (process.platform !== 'win32') process.kill(first, 'SIGINT');
    await store.create('kept', 'yes');
    expect(azurite.process.pid).toBe(first);
    process.kill(first, 'SIGKILL');
    expect((await store.read('kept'))?.body.toString()).toBe('yes');
    expect(azurite.process.pid).not.toBe(first);
  } finally {
    await azurite.close();
  }
});

it('reads a stored data folder of format 1', async () => {
  await cp(join(__dirname, '../fixtures/embedded-store-v1'), join(root, 'stored', 'blobs'), {
    recursive: true,
  });
  const { store, close } = await open('stored');
  try {
    expect((await store.read('greeting'))?.body.toString()).toBe('hello');
  } finally {
    await close();
  }
});

/** Both hold the same blobs, which were written through Azure's SDK. */
it.each(['embedded-store-v1-kinds', 'embedded-store-v2'])(
  'gives back every kind of blob in %s, as found and once it has been rewritten',
  async (fixture) => {
    const folder = join(root, fixture);
    await cp(join(__dirname, '../fixtures', fixture), folder, { recursive: true });
    const etags = new Set<string>();
    for (let opening = 0; opening < 2; opening++) {
      const azurite = new EmbeddedAzurite(folder);
      try {
        const service = BlobServiceClient.fromConnectionString(await azurite.start());
        const container = service.getContainerClient('kinds');
        const blobs = await collect(container.listBlobsFlat({ includeSnapshots: true, includeTags: true }));
        const read = async ({ name, snapshot = '' }: BlobItem) =>
          `${name}: ${await container.getBlobClient(name).withSnapshot(snapshot).downloadToBuffer()}`;
        expect((await Promise.all(blobs.map(read))).sort()).toEqual([
          'appended: ab',
          'blocks: one two',
          'empty: ',
          `pages: ${'\0'.repeat(512)}${'p'.repeat(512)}`,
          'whole: hello',
          'whole: old',
        ]);
        const whole = container.getBlobClient('whole');
        const properties = await whole.getProperties();
        expect(properties).toMatchObject({ contentType: 'text/plain', metadata: { writer: 'me' } });
        expect(Buffer.from(properties.contentMD5)).toEqual(hash('md5', 'hello', 'buffer'));
        expect((await whole.getTags()).tags).toEqual({ month: 'may' });
        await expect(whole.setMetadata({})).rejects.toMatchObject({ code: 'LeaseIdMissing' });
        await whole.getProperties({ conditions: { leaseId: '11111111-1111-1111-1111-111111111111' } });
        expect((await container.getProperties()).metadata).toEqual({ owner: 'me' });
        expect((await service.getProperties()).defaultServiceVersion).toBe('2021-12-02');
        etags.add(properties.etag);
      } finally {
        await azurite.stop();
      }
    }
    expect(etags.size).toBe(1);
    const journal = await readFile(join(folder, 'journal.jsonl'), 'utf8');
    expect(journal).toMatch(/^\{"formatVersion":2\}\n/);
    expect(journal).not.toMatch(/\$loki|COLLECTION|persistency/);
  },
);

it('refuses a journal of a later format, and leaves it as it is', async () => {
  const path = join(root, 'later', 'blobs', 'journal.jsonl');
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, '{"formatVersion":3}\n');
  await expect(open('later')).rejects.toThrow('from a newer tipjar');
  expect(await readFile(path, 'utf8')).toBe('{"formatVersion":3}\n');
});
