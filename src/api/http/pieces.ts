import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';

/** A body that leaves in the pieces that it was made in, since joining them would take long. */
export function streamOf(pieces: Buffer[], options: { type: string; disposition?: string }): StreamableFile {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  return new StreamableFile(Readable.from(pieces, { objectMode: false }), { ...options, length });
}

export const jsonStreamOf = (pieces: Buffer[]): StreamableFile =>
  streamOf(pieces, { type: 'application/json; charset=utf-8' });
