import { createHash, randomUUID, type Hash } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readFile, rm, stat } from 'node:fs/promises';
import { addAbortSignal, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { BlobItem, BlobServiceClient, BlockBlobClient, ContainerClient } from '@azure/storage-blob';
import { Corrupt, InvalidInput, NotFound, quote } from '../common/errors';
import { download } from './download';
import { codeOf, orUndefinedOn, type OutageGuard } from './outage-guard';

export interface BlobEntry {
  name: string;
  bytes: number;
  createdAt: Date;
  etag: string;
}

const blockBytes = 8 * 2 ** 20;
const blocksInFlight = 4;
const maxBlocks = 50_000;
const maxBriefBytes = 2 ** 18;
/** The SDK parses a page in one step, and Azure's 5,000 blobs would hold this thread for seconds. */
const PAGE_BLOBS = 100;

/** One container. Every call either answers or throws a `TipjarError` that holds no secret. */
export class BlobStore {
  private readonly container: ContainerClient;

  constructor(
    private readonly service: BlobServiceClient,
    readonly containerName: string,
    private readonly guard: OutageGuard,
  ) {
    this.container = service.getContainerClient(containerName);
  }

  get accountName(): string {
    return this.service.accountName;
  }

  inContainer(name: string): BlobStore {
    return name === this.containerName ? this : new BlobStore(this.service, name, this.guard);
  }

  /** The blob's address, without any signature. */
  url(name: string): string {
    const { origin, pathname } = new URL(this.container.url);
    return `${origin}${pathname}/${name.split('/').map(encodeURIComponent).join('/')}`;
  }

  async ping(): Promise<void> {
    await this.guard.run(() => this.guard.probe());
  }

  /** Looks first, since a credential may be allowed to use a container but not to create one. */
  async ensureContainer(): Promise<void> {
    await this.guard.run(async (abortSignal) => {
      try {
        await this.blob('ping').getProperties({ abortSignal }).catch(orUndefinedOn('BlobNotFound'));
      } catch (error) {
        if (codeOf(error) !== 'ContainerNotFound') throw error;
        await this.container.createIfNotExists({ abortSignal });
      }
    });
  }

  async exists(name: string): Promise<boolean> {
    return this.guard.runBrief((abortSignal) => this.blob(name).exists({ abortSignal }));
  }

  /** Undefined if there is no such blob. */
  async etagOf(name: string): Promise<string | undefined> {
    const found = await this.guard.runBrief((abortSignal) =>
      this.blob(name).getProperties({ abortSignal }).catch(orUndefinedOn('BlobNotFound')),
    );
    return found?.etag;
  }

  async read(name: string): Promise<{ body: Buffer; etag: string } | undefined> {
    const found = await this.openRead(name);
    if (!found) return undefined;
    // Copied as it comes: joining a large model's chunks at the end would hold this thread.
    const body = Buffer.allocUnsafe(found.bytes);
    let length = 0;
    await this.transfer(found.bytes, async (signal) => {
      for await (const chunk of addAbortSignal(signal, found.stream))
        length += (chunk as Buffer).copy(body, length);
    });
    return { body: body.subarray(0, length), etag: found.etag };
  }

  async openRead(name: string): Promise<{ stream: Readable; bytes: number; etag: string } | undefined> {
    return this.guard.runBrief((signal) => download(this.blob(name), signal));
  }

  /** Create-only: false if another writer has the name. */
  async create(name: string, body: Buffer | string, contentType = 'application/json'): Promise<boolean> {
    return (await this.write(name, body, undefined, contentType)) !== undefined;
  }

  /** The new ETag, or undefined if the blob has changed or gone since `etag` was read. */
  replace(name: string, body: Buffer | string, etag: string): Promise<string | undefined> {
    return this.write(name, body, etag, 'application/json');
  }

  /** `replace` where there is an ETag, `create` where there is none. */
  async write(
    name: string,
    body: Buffer | string,
    etag: string | undefined,
    blobContentType: string,
  ): Promise<string | undefined> {
    const blob = this.blob(name);
    const writer = randomUUID();
    return this.transfer(body.length, async (abortSignal) => {
      const written = await blob
        .upload(body, Buffer.byteLength(body), {
          abortSignal,
          conditions: etag === undefined ? { ifNoneMatch: '*' } : { ifMatch: etag },
          metadata: { writer },
          blobHTTPHeaders: { blobContentType },
        })
        .catch(orUndefinedOn('BlobAlreadyExists', 'ConditionNotMet', 'BlobNotFound'));
      if (written) return written.etag;
      // The SDK's retry may have collided with its own first attempt, whose reply was lost.
      const current = await blob.getProperties({ abortSignal }).catch(orUndefinedOn('BlobNotFound'));
      return current?.metadata?.writer === writer ? current.etag : undefined;
    });
  }

  /** For a small blob whose last writer wins. */
  async overwrite(name: string, body: string): Promise<void> {
    await this.guard.runBrief((abortSignal) =>
      this.blob(name).upload(body, Buffer.byteLength(body), { abortSignal }),
    );
  }

  /** Changes an append blob's ETag without overwriting it. It is made anew if it is missing, or with `restart`. */
  async appendByte(name: string, { restart = false } = {}): Promise<void> {
    const blob = this.blob(name).getAppendBlobClient();
    await this.guard.runBrief(async (abortSignal) => {
      const appended =
        !restart && (await blob.appendBlock('.', 1, { abortSignal }).catch(orUndefinedOn('BlobNotFound')));
      if (!appended) await blob.create({ abortSignal });
    });
  }

  /** Overwrites. The blob appears whole or not at all. */
  async uploadFile(
    name: string,
    path: string,
    blobContentType = 'application/octet-stream',
  ): Promise<{ bytes: number; sha256: string }> {
    const blob = this.blob(name);
    const { size } = await stat(path);
    const hash = createHash('sha256');
    await this.guard.run(async (abortSignal) => {
      const options = { abortSignal, blobHTTPHeaders: { blobContentType } };
      if (size <= blockBytes) {
        const body = await readFile(path);
        hash.update(body);
        return blob.upload(body, body.length, options);
      }
      const chunks = hashed(createReadStream(path, { highWaterMark: 2 ** 20, signal: abortSignal }), hash);
      const block = Math.max(blockBytes, Math.ceil(size / maxBlocks));
      return blob.uploadStream(Readable.from(chunks, { objectMode: false }), block, blocksInFlight, options);
    });
    return { bytes: size, sha256: hash.digest('hex') };
  }

  /** Leaves no file behind when it fails. */
  async downloadFile(name: string, path: string, sha256?: string): Promise<void> {
    const hash = createHash('sha256');
    try {
      await this.guard.run(async (signal) => {
        const found = await download(this.blob(name), signal);
        if (!found)
          throw new NotFound(`There is no blob ${JSON.stringify(name)} in "${this.containerName}".`);
        await pipeline(sha256 ? hashed(found.stream, hash) : found.stream, createWriteStream(path), {
          signal,
        });
      });
      if (sha256 && hash.digest('hex') !== sha256) {
        throw new Corrupt(
          `The blob ${JSON.stringify(name)} fails its checksum. Restore it, or make it again.`,
        );
      }
    } catch (error) {
      await rm(path, { force: true });
      throw error;
    }
  }

  async delete(name: string): Promise<boolean> {
    const result = await this.guard.runBrief((abortSignal) =>
      this.blob(name).deleteIfExists({ abortSignal }),
    );
    return result.succeeded;
  }

  /** In ascending order of name. */
  async *list(prefix: string, { startAfter = '' }: { startAfter?: string } = {}): AsyncIterable<BlobEntry> {
    const pages = this.pages((abortSignal, continuationToken) =>
      this.container
        .listBlobsFlat({ prefix, abortSignal, includeMetadata: true })
        .byPage({ continuationToken, maxPageSize: PAGE_BLOBS }),
    );
    for await (const page of pages) {
      yield* page.segment.blobItems.filter((item) => item.name > startAfter && !isFolder(item)).map(toEntry);
    }
  }

  /** Whether one page of a listing holds all that is under `prefix`. */
  async holdsFew(prefix: string): Promise<boolean> {
    const blobs = this.list(prefix)[Symbol.asyncIterator]();
    for (let count = 0; count < PAGE_BLOBS; count++) if ((await blobs.next()).done) return true;
    return false;
  }

  /** The folders directly under `prefix` that hold a blob: `a` and `b` for `models/a/1` and `models/b/2`. */
  async *listFolders(prefix: string): AsyncIterable<string> {
    let last: string | undefined;
    for await (const { name } of this.list(prefix)) {
      const [folder, ...rest] = name.slice(prefix.length).split('/');
      if (rest.length > 0 && folder !== last) yield (last = folder);
    }
  }

  /** A page may be empty and still have a marker: only the lack of a marker ends a listing. */
  private async *pages<Page extends { continuationToken?: string }>(
    from: (signal: AbortSignal, marker: string | undefined) => AsyncIterator<Page>,
  ): AsyncIterable<Page> {
    let marker: string | undefined;
    do {
      const page = await this.guard.runBrief(
        async (signal) => (await from(signal, marker).next()).value as Page,
      );
      yield page;
      marker = page.continuationToken;
    } while (marker);
  }

  private transfer<Result>(bytes: number, call: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    return bytes <= maxBriefBytes ? this.guard.runBrief(call) : this.guard.run(call);
  }

  private blob(name: string): BlockBlobClient {
    // A URL resolves dot segments, which would lead out of the folder or the container.
    if (name === '' || name.length > 1024 || /(^|[/\\])\.\.?([/\\]|$)/.test(name)) {
      throw new InvalidInput(
        `${quote(name)} is not a blob's name: use 1 to 1,024 characters, without "." or ".." folders.`,
      );
    }
    return this.container.getBlockBlobClient(name);
  }
}

/** An account with a hierarchical namespace lists each folder as an empty blob, and keeps it after its last file. */
function isFolder({ metadata, properties }: BlobItem): boolean {
  return (
    metadata?.hdi_isfolder === 'true' ||
    (properties as { ResourceType?: string }).ResourceType === 'directory'
  );
}

function toEntry({ name, properties }: BlobItem): BlobEntry {
  return {
    name,
    bytes: properties.contentLength ?? 0,
    createdAt: properties.createdOn ?? properties.lastModified,
    // Azure quotes an ETag in a header, but not in a listing.
    etag: properties.etag.startsWith('"') ? properties.etag : `"${properties.etag}"`,
  };
}

async function* hashed(chunks: AsyncIterable<Buffer>, hash: Hash): AsyncIterable<Buffer> {
  for await (const chunk of chunks) {
    hash.update(chunk);
    yield chunk;
  }
}
