import { buffer } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import { InvalidInput, messageOf, quote } from '../../common/errors';
import { formPlaceholders } from '../http/forms';

interface FormFile {
  name: string;
  bytes: Buffer;
}

async function readParts(
  body: Buffer,
  contentType: string,
): Promise<{ files: FormFile[]; fields: string[] }> {
  const parser = new Busboy({ headers: { 'content-type': contentType }, limits: { files: 2, fields: 100 } });
  const files: Promise<FormFile>[] = [];
  const fields: string[] = [];
  parser.on('file', (field, stream, filename) => {
    // A browser sends a file chooser that was left empty as a file with no name.
    if (filename === '') return void stream.resume();
    const file = buffer(stream).then((bytes) => ({ name: filename ?? field, bytes }));
    // The parser reports the same failure, and may do so first.
    file.catch(() => undefined);
    files.push(file);
  });
  parser.on('field', (field, value) => !formPlaceholders.includes(value) && fields.push(field));
  await finished(parser.end(body));
  return { files: await Promise.all(files), fields };
}

/** The one file of a multipart form. Undefined if the body is no such form. */
export async function readFormFile(body: Buffer, contentType: string): Promise<FormFile | undefined> {
  if (!/^multipart\/form-data/i.test(contentType)) return undefined;
  const { files, fields } = await readParts(body, contentType).catch((error: unknown) => {
    throw new InvalidInput(`The form could not be read: ${messageOf(error)}. Send it again.`);
  });
  if (fields.length > 0) {
    throw new InvalidInput(
      `The form field ${quote(fields[0])} is not a file. Options go in the query string; in curl, a file is -F file=@PATH.`,
    );
  }
  if (files.length === 1) return files[0];
  throw new InvalidInput(
    'The form must have exactly one file; in curl, -F file=@PATH. Several files go to POST /v1/models/{name}/scorings.',
  );
}
