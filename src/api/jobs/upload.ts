import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import { InvalidInput, messageOf, quote, TipjarError, TooLarge } from '../../common/errors';
import { MAX_REQUEST_BYTES } from '../../common/json';
import type { Limits } from '../../common/settings';
import type { JobFile } from '../../jobs/queue/job-context';
import { formPlaceholders } from '../http/forms';
import { RequestBody } from '../http/request-body';
import { asReference } from './reference';

/** A request's body, on disk. */
export interface Upload {
  files: JobFile[];
  /** In place of files, where the body is a JSON object that says where the data is. */
  reference?: object;
}

/** A form's generic field names, which say nothing about the file. */
const plainFields = ['file', 'files', 'file[]', 'files[]', 'data'];

/** With the default, the socket would pause for the write of each chunk. */
const highWaterMark = 2 ** 20;

/** Streams a raw or multipart body into `folder`, under names of our own. */
export async function receiveUpload(request: RequestBody, folder: string, limits: Limits): Promise<Upload> {
  const tooLarge = (): Error =>
    new TooLarge(
      `The upload is larger than ${limits.uploadBytes} bytes (TIPJAR_MAX_UPLOAD). Compress it, or put it in Blob storage and send {"blobs": [...]}.`,
    );
  if (request.contentLength > limits.uploadBytes) throw tooLarge();
  let bytes = 0;
  async function* body(): AsyncIterable<Buffer> {
    for await (const chunk of request.chunks()) {
      if ((bytes += chunk.length) > limits.uploadBytes) throw tooLarge();
      yield chunk;
    }
  }

  try {
    if (/^multipart\/form-data/i.test(request.contentType)) {
      return { files: await receiveParts(request, body(), folder, limits) };
    }
    const path = join(folder, '0');
    await pipeline(body(), createWriteStream(path, { highWaterMark }));
    const reference = bytes <= MAX_REQUEST_BYTES ? asReference(await readFile(path), limits) : undefined;
    return reference ? { files: [], reference } : { files: [{ path, name: 'the uploaded file' }] };
  } catch (error) {
    // A failed system call is our fault, such as a full disk; anything else is the body's.
    if (error instanceof TipjarError || (error as NodeJS.ErrnoException).syscall) throw error;
    throw new InvalidInput(`The upload could not be read: ${messageOf(error)}. Send it again.`);
  }
}

async function receiveParts(
  request: RequestBody,
  body: AsyncIterable<Buffer>,
  folder: string,
  limits: Limits,
): Promise<JobFile[]> {
  const parser = new Busboy({
    headers: { 'content-type': request.contentType },
    limits: { files: limits.files },
  });
  const files: JobFile[] = [];
  const writes: Promise<unknown>[] = [];
  const failure = new AbortController();
  const fail = (error: unknown): void => failure.abort(error);
  setMaxListeners(0, failure.signal);
  parser.on('file', (field, stream, filename) => {
    // A browser sends a file chooser that was left empty as a file with no name.
    if (filename === '' || failure.signal.aborted) return void stream.on('error', () => {}).resume();
    const path = join(folder, String(files.length));
    files.push({ path, name: filename ?? field, role: plainFields.includes(field) ? undefined : field });
    const file = createWriteStream(path, { highWaterMark, signal: failure.signal }).on('error', fail);
    writes.push(new Promise<void>((resolve) => stream.on('error', fail).pipe(file).on('close', resolve)));
  });
  parser.on('field', (field, value) => {
    if (formPlaceholders.includes(value)) return;
    fail(
      new InvalidInput(
        `The form field ${quote(field)} is not a file. Options go in the query string; in curl, a file is -F file=@PATH.`,
      ),
    );
  });
  parser.on('filesLimit', () =>
    fail(new TooLarge(`The upload has more than ${limits.files} files (TIPJAR_MAX_FILES).`)),
  );
  // A parser that is destroyed while it waits for a file's reader never ends, so a failure does not wait for it.
  const source = Readable.from(body);
  await new Promise((resolve) => {
    failure.signal.addEventListener('abort', resolve);
    pipeline(source, parser).then(resolve, fail);
  });
  if (failure.signal.aborted) source.destroy();
  await Promise.all(writes);
  failure.signal.throwIfAborted();
  if (files.length === 0) throw new InvalidInput('The form has no file. Choose one; in curl, -F file=@PATH.');
  return files;
}

/** A digest of the files' contents and roles, in order. */
export async function digestFiles(files: readonly JobFile[]): Promise<string> {
  const all = createHash('sha256');
  for (const { path, role } of files) {
    const one = createHash('sha256');
    await pipeline(createReadStream(path, { highWaterMark: 2 ** 20 }), one);
    all.update(`${role ?? ''}:${one.digest('hex')}\n`);
  }
  return all.digest('hex');
}
