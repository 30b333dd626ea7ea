import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { PassThrough, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { InputFile } from '../../common/processes/task-messages';

export type ReceivedBody = Buffer | InputFile;

export async function discardBody(body: ReceivedBody): Promise<void> {
  if ('path' in body) await rm(dirname(body.path), { recursive: true, force: true });
}

/** Writes a body to a file as it arrives, and pauses its source while the disk is behind. */
export class BodyFile {
  private readonly chunks = new PassThrough({ highWaterMark: 2 ** 18 });
  private readonly written: Promise<string>;

  constructor(
    private readonly source: Readable,
    folder: Promise<string>,
    onError: (error: Error) => void,
  ) {
    this.chunks.on('drain', () => source.resume());
    this.written = folder.then(async (name) => {
      const path = join(name, 'body');
      await pipeline(this.chunks, createWriteStream(path)).catch(async (error: unknown) => {
        await discardBody({ path, length: 0 });
        throw error;
      });
      return path;
    });
    this.written.catch(onError);
  }

  write(chunks: Buffer[]): void {
    for (const chunk of chunks) if (!this.chunks.write(chunk)) this.source.pause();
  }

  async end(length: number): Promise<InputFile> {
    this.chunks.end();
    return { path: await this.written, length };
  }

  abandon(): void {
    this.chunks.destroy();
  }
}
