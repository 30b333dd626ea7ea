import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import type { JobFile } from '../../jobs/queue/job-context';

/** A request's body, which is read from disk as it is sent. */
export interface Body {
  type: string;
  bytes: number;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export function jsonBody(value: object): Body {
  const text = Buffer.from(JSON.stringify(value));
  return { type: 'application/json', bytes: text.length, chunks: () => [text] };
}

export async function fileBody({ path, name }: JobFile): Promise<Body> {
  return {
    type: /\.json$/i.test(name) ? 'application/json' : 'application/octet-stream',
    bytes: (await stat(path)).size,
    chunks: () => createReadStream(path),
  };
}

/** As browsers do, so that a file's name cannot end its header. */
const headerText = (text: string): string => text.replace(/["\\\p{Cc}]/gu, encodeURIComponent);

/** A multipart form. A file's role is its field. */
export async function formBody(files: readonly JobFile[]): Promise<Body> {
  const boundary = randomUUID();
  const heads = files.map(({ name, role = 'file' }, i) =>
    Buffer.from(
      `${i === 0 ? '' : '\r\n'}--${boundary}\r\n` +
        `Content-Disposition: form-data; name="${role}"; filename="${headerText(name)}"\r\n` +
        'Content-Type: application/octet-stream\r\n\r\n',
    ),
  );
  const tail = Buffer.from(`\r\n--${boundary}--\r\n`);
  let bytes = tail.length;
  for (const [i, { path }] of files.entries()) bytes += heads[i].length + (await stat(path)).size;
  return {
    type: `multipart/form-data; boundary=${boundary}`,
    bytes,
    async *chunks() {
      for (const [i, { path }] of files.entries()) {
        yield heads[i];
        yield* createReadStream(path, { highWaterMark: 2 ** 20 });
      }
      yield tail;
    },
  };
}
