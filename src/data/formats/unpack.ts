import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { crc32, createGunzip } from 'node:zlib';
import { Decompress } from 'fzstd';
import { openPromise } from 'yauzl';
import { messageOf, quote, TipjarError, TooLarge, Unprocessable } from '../../common/errors';
import type { PlainFile, ReadContext } from '../tables/raw-table';

type Bytes = AsyncIterable<Uint8Array>;

/** Looks at what has been unpacked of a file so far, and throws if that has more rows than `limits.rows` allows. */
export type RowCounter = (start: PlainFile, context: ReadContext) => Promise<void>;

const tooLarge = ({ name }: PlainFile, { limits }: ReadContext): TooLarge =>
  new TooLarge(
    `${quote(name)} unpacks to more than ${limits.unpackedBytes} bytes. Send less, or raise TIPJAR_MAX_UNPACKED.`,
  );

/** Every row of text ends a line or closes a bracket. */
const rowEnds = /[\n\r}\]]/g;

/** Writes under a name of our own: one from an archive never reaches the file system. */
async function save(
  bytes: Bytes,
  file: PlainFile,
  context: ReadContext,
  countRows?: RowCounter,
): Promise<string> {
  const path = join(context.scratch, randomUUID());
  const output = await open(path, 'w');
  let [ends, endsToCountAt] = [0, context.limits.rows?.most ?? Infinity];
  try {
    for await (const chunk of bytes) {
      if ((context.unpackedBytes += chunk.length) > context.limits.unpackedBytes)
        throw tooLarge(file, context);
      await output.appendFile(chunk);
      if (context.limits.rows) ends += Buffer.from(chunk).toString('latin1').match(rowEnds)?.length ?? 0;
      if (ends <= endsToCountAt) continue;
      await countRows?.({ name: file.name, path }, context);
      endsToCountAt = 2 * ends;
    }
  } finally {
    await output.close();
  }
  return path;
}

function damaged(file: PlainFile, format: string, error: unknown): unknown {
  const fromDisk = typeof error === 'object' && error !== null && 'syscall' in error;
  if (error instanceof TipjarError || fromDisk) return error;
  return new Unprocessable(
    `${quote(file.name)} is a damaged or incomplete ${format} file (${messageOf(error)}). Download or pack it again.`,
  );
}

function gunzip(path: string): Bytes {
  const inflated = createGunzip({ chunkSize: 2 ** 18 });
  // A failure destroys `inflated`, whose reader reports it.
  pipeline(createReadStream(path), inflated).catch(() => undefined);
  return inflated;
}

/** zstd can turn 4 bytes into 128 KiB, so it is fed little at a time. */
const zstdStep = 2048;

async function* unzstd(path: string): Bytes {
  const ready: Uint8Array[] = [];
  const decoder = new Decompress((chunk) => ready.push(chunk));
  for await (const chunk of createReadStream(path) as Bytes) {
    for (let start = 0; start < chunk.length; start += zstdStep) {
      decoder.push(chunk.subarray(start, start + zstdStep));
      yield* ready.splice(0);
    }
  }
  decoder.push(new Uint8Array(), true);
  yield* ready;
}

export async function decompress(
  file: PlainFile,
  format: 'gzip' | 'zstd',
  context: ReadContext,
  countRows: RowCounter,
): Promise<PlainFile> {
  try {
    const bytes = format === 'gzip' ? gunzip(file.path) : unzstd(file.path);
    return { name: file.name, path: await save(bytes, file, context, countRows) };
  } catch (error) {
    throw damaged(file, format, error);
  }
}

async function* checked(bytes: Bytes, expected: number): Bytes {
  let checksum = 0;
  for await (const chunk of bytes) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== expected) throw new Error('wrong checksum');
}

const maxEntries = 10_000;

/** Refuses an archive by its own list of files, before any is unpacked. */
async function checkDirectory(file: PlainFile, context: ReadContext): Promise<void> {
  let [files, bytes] = [0, context.unpackedBytes];
  for await (const entry of (await openPromise(file.path)).eachEntry()) {
    if (!entry.fileName.endsWith('/') && ++files > maxEntries)
      throw new TooLarge(`${quote(file.name)} holds more than ${maxEntries} files. Send fewer.`);
    if ((bytes += entry.uncompressedSize) > context.limits.unpackedBytes) throw tooLarge(file, context);
  }
}

/** An archive's files, under their names in it, in its order. */
export async function unzip(
  file: PlainFile,
  context: ReadContext,
  countRows?: RowCounter,
): Promise<PlainFile[]> {
  const files: PlainFile[] = [];
  try {
    await checkDirectory(file, context);
    const archive = await openPromise(file.path);
    for await (const entry of archive.eachEntry()) {
      if (entry.fileName.endsWith('/')) continue;
      if (entry.isEncrypted() || ![0, 8].includes(entry.compressionMethod)) {
        throw new Unprocessable(
          `${quote(file.name)} has a password or an unusual compression method. Unpack it, and send the files inside.`,
        );
      }
      const bytes = checked(await archive.openReadStreamPromise(entry), entry.crc32);
      files.push({ name: entry.fileName, path: await save(bytes, file, context, countRows) });
    }
  } catch (error) {
    throw damaged(file, 'zip', error);
  }
  return files;
}
