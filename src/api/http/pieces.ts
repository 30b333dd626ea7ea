import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';

/** A body that arrived from a child process in pieces, and leaves in the same ones. */
export function streamOf(pieces: Buffer[], options: { type: string; disposition?: string }): StreamableFile {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return new StreamableFile(Readable.from(pieces, { objectMode: false }), { ...options, length });
}
