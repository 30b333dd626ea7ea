import type { BlobClient } from '@azure/storage-blob';
import { Readable } from 'node:stream';
import { orUndefinedOn } from './outage-guard';

const maxResumptions = 5;

/**
 * A blob's bytes, resumed under the same ETag when the connection drops.
 * The SDK means to do this, but takes a dropped connection for the caller's abort.
 */
export async function download(
  blob: BlobClient,
  abortSignal: AbortSignal,
): Promise<{ stream: Readable; bytes: number; etag: string } | undefined> {
  const first = await blob.download(0, undefined, { abortSignal }).catch(orUndefinedOn('BlobNotFound'));
  if (!first) return undefined;
  const [bytes, etag] = [first.contentLength!, first.etag!];
  // An error before reading starts is thrown by the read; unheard, it would end the process.
  const bodyOf = (response: typeof first): Readable =>
    (response.readableStreamBody as Readable).on('error', () => {});
  let body = bodyOf(first);

  async function* chunks(): AsyncIterable<Buffer> {
    for (let offset = 0, resumptions = 0; ; resumptions++) {
      try {
        for await (const chunk of body as AsyncIterable<Buffer>) {
          offset += chunk.length;
          yield chunk;
        }
        return;
      } catch (error) {
        if (offset === bytes) return;
        if (abortSignal.aborted || stream.destroyed || resumptions === maxResumptions) throw error;
        body = bodyOf(await blob.download(offset, undefined, { abortSignal, conditions: { ifMatch: etag } }));
      }
    }
  }
  const stream = Readable.from(chunks(), { objectMode: false }).once('close', () => body.destroy());
  return { stream, bytes, etag };
}
