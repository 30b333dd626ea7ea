import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { Corrupt, InvalidInput, NotFound, Unavailable } from '../../src/common/errors';
import type { BlobStore } from '../../src/storage/blob-store';
import { readDocument, updateDocument } from '../../src/storage/documents';
import { startAzurite, startFaultProxy, type FaultProxy, type TestAzurite } from '../support/azurite';
import { collect, eventually } from '../support/eventually';

let azurite: TestAzurite;
let proxy: FaultProxy;
let store: BlobStore;

const open = async (environment = {}) =>
  (await azurite.open({ AZURE_STORAGE_CONNECTION_STRING: proxy.connectionString, ...environment })).store;
const text = async (name: string) => (await store.read(name))?.body.toString();
const names = async (prefix: string, startAfter?: string) =>
  (await collect(store.list(prefix, { startAfter }))).map(({ name }) => name);

beforeAll(async () => {
  azurite = await startAzurite();
  proxy = await startFaultProxy(azurite.connectionString);
});
beforeEach(async () => {
  proxy.heal();
  store = await open();
});
afterAll(async () => {
  await proxy.close();
  await azurite.close();
});

describe('writing', () => {
  it('lets one of several writers create a blob, even with equal bodies', async () => {
    const won = await Promise.all([1, 2, 3, 4].map(() => store.create('a', 'same')));
    expect(won.filter(Boolean)).toHaveLength(1);
  });

  it('replaces only the blob that was read', async () => {
    await store.create('a', 'één');
    const { etag } = (await store.read('a'))!;
    const next = await store.replace('a', 'twee', etag);
    expect(await store.replace('a', 'drie', etag)).toBeUndefined();
    expect(await store.read('a')).toEqual({ body: Buffer.from('twee'), etag: next });
    expect([await store.delete('a'), await store.delete('a')]).toEqual([true, false]);
    expect(await store.replace('a', 'vier', next!)).toBeUndefined();
    expect(await store.exists('a')).toBe(false);
  });

  it('recognises its own create and replace when their replies are lost', async () => {
    const lostCreate = proxy.inject('lose-reply', { match: /^PUT/, times: 1 });
    expect(await store.create('a', 'first')).toBe(true);
    const { etag } = (await store.read('a'))!;
    const lostReplace = proxy.inject('lose-reply', { match: /^PUT/, times: 1 });
    expect(await store.replace('a', 'second', etag)).toBe((await store.read('a'))!.etag);
    expect([lostCreate.hits, lostReplace.hits, await text('a')]).toEqual([1, 1, 'second']);
  });

  it.each(['a b/ü+%20#?.csv', 'year=2013/__proto__'])('keeps the name %s as it is', async (name) => {
    await store.create(name, '');
    expect([await names(''), await text(name)]).toEqual([[name], '']);
  });

  it.each(['../other/a', 'a/../b', ''])('refuses the name "%s"', async (name) => {
    await expect(store.read(name)).rejects.toThrow(InvalidInput);
  });
});

describe('files', () => {
  it.each([0, 1000, 9 * 2 ** 20])('carries %d bytes there and back, with their SHA-256', async (bytes) => {
    const body = randomBytes(bytes);
    const sha256 = createHash('sha256').update(body).digest('hex');
    const path = join(azurite.folder, 'file');
    await writeFile(path, body);
    expect(await store.uploadFile('file', path)).toEqual({ bytes, sha256 });
    await store.downloadFile('file', `${path}.back`, sha256);
    expect(body.equals(await readFile(`${path}.back`))).toBe(true);
  });

  it('resumes a download whose connection drops', async () => {
    const body = randomBytes(300_000);
    await store.create('file', body);
    const cut = proxy.inject('cut-body', { match: /^GET/, times: 1 });
    expect(body.equals((await store.read('file'))!.body)).toBe(true);
    expect(cut.hits).toBe(1);
  });

  it('names a blob that is changed or missing, and keeps no copy', async () => {
    const path = join(azurite.folder, 'changed');
    await store.create('models/a', 'abd');
    const download = store.downloadFile('models/a', path, createHash('sha256').update('abc').digest('hex'));
    await expect(download).rejects.toThrow(Corrupt);
    await expect(download).rejects.toThrow('"models/a"');
    await expect(store.downloadFile('models/b', path)).rejects.toThrow(NotFound);
    expect(existsSync(path)).toBe(false);
  });
});

it('lists more blobs than a page holds, each with its size, time and ETag', async () => {
  const names = Array.from({ length: 210 }, (_, i) => `many/<Properties>&${String(i).padStart(3, '0')}`);
  expect(await store.holdsFew('many/')).toBe(true);
  await Promise.all(names.map((name) => store.create(name, 'abc')));
  const listed = await collect(store.list('many/'));
  expect(listed.map(({ name }) => name)).toEqual(names);
  expect(listed[209]).toMatchObject({ bytes: 3, etag: await store.etagOf(names[209]) });
  expect(Math.abs(listed[209].createdAt.getTime() - Date.now())).toBeLessThan(600_000);
  expect(await store.holdsFew('many/')).toBe(false);
});

it('lists names and folders past an empty first page', async () => {
  for (const name of ['m/b/1', 'm/a/2', 'm/a/1', 'm/top', 'n/c/1']) await store.create(name, '{}');
  const empty = proxy.inject('empty-page');
  expect(await names('m/')).toEqual(['m/a/1', 'm/a/2', 'm/b/1', 'm/top']);
  expect(await names('m/', 'm/a/2')).toEqual(['m/b/1', 'm/top']);
  expect(await collect(store.listFolders('m/'))).toEqual(['a', 'b']);
  expect(empty.hits).toBe(3);
});

describe('outages', () => {
  it.each(['refuse', 'hang'] as const)(
    'is unavailable while connections %s, then recovers',
    async (fault) => {
      const hasty = await open({ TIPJAR_STORAGE_TIMEOUT_SECONDS: '1' });
      proxy.inject(fault);
      const calls = [hasty.ping(), hasty.read('a'), hasty.create('a', ''), collect(hasty.list(''))];
      await Promise.all(calls.map((call) => expect(call).rejects.toThrow(Unavailable)));
      proxy.heal();
      await eventually(() => hasty.ping());
    },
  );

  it('gives up a small call on a dead connection while storage is otherwise well', async () => {
    const hasty = await open({ TIPJAR_STORAGE_TIMEOUT_SECONDS: '1' });
    proxy.inject('hang', { match: /dead/ });
    const calls = [hasty.read('dead'), hasty.create('dead', ''), collect(hasty.list('dead'))];
    await Promise.all(calls.map((call) => expect(call).rejects.toThrow(Unavailable)));
  });

  it('waits for one slow answer while storage is otherwise well', async () => {
    const hasty = await open({ TIPJAR_STORAGE_TIMEOUT_SECONDS: '2' });
    proxy.inject({ delayMs: 2200 }, { match: /slow/ });
    expect(await hasty.create('slow', '')).toBe(true);
  });

  it('keeps a wrong key and a signature out of its messages', async () => {
    const secret = randomBytes(64).toString('base64url').replace(/[-_]/g, 'a');
    const endpoint = /BlobEndpoint=.*/.exec(proxy.connectionString)![0];
    for (const wrong of [
      proxy.connectionString.replace(/AccountKey=[^;]+/, `AccountKey=${secret}`),
      `${endpoint};SharedAccessSignature=sv=2022-11-02&sig=${secret}`,
      secret,
    ]) {
      const opening = open({ AZURE_STORAGE_CONNECTION_STRING: wrong });
      await expect(opening).rejects.toThrow(/refused|not a connection string/);
      await expect(opening).rejects.not.toThrow(secret);
    }
  });
});

describe('documents', () => {
  const counter = z.object({ formatVersion: z.literal(1), count: z.number() });

  it('loses none of many updates at once', async () => {
    const add = () =>
      updateDocument(store, 'n', counter, (now) => ({
        formatVersion: 1 as const,
        count: (now?.count ?? 0) + 1,
      }));
    await Promise.all(Array.from({ length: 8 }, add));
    expect((await readDocument(store, 'n', counter))?.value.count).toBe(8);
  });

  it.each([
    ['{"formatVersion":1,"cou', /"n" is not valid JSON/],
    ['{"formatVersion":1,"count":"x"}', /"n" is damaged at "count"/],
    ['{"formatVersion":2}', /format version 2.*Upgrade tipjar/],
  ])('explains why %s cannot be read', async (body, message) => {
    await store.create('n', body);
    await expect(readDocument(store, 'n', counter)).rejects.toThrow(message);
  });
});
