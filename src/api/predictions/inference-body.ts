import { promisify } from 'node:util';
import { unzip } from 'node:zlib';
import { InvalidInput, messageOf, quote, TooLarge, UnsupportedMedia } from '../../common/errors';
import { parseRowsJson } from '../../common/json';
import type { Limits } from '../../common/settings';
import { validate } from '../../common/validate';
import { splitBody } from '../../model/protocol/decode-request';
import { inferenceRequestSchema, type InferenceRequest } from '../../model/protocol/messages';
import type { RowsRequest } from './request';

const MAX_DIMENSIONS = 8;

async function decompress(body: Buffer, encoding: string, limits: Limits): Promise<Buffer> {
  if (encoding === 'identity') return body;
  if (encoding !== 'gzip' && encoding !== 'deflate') {
    throw new UnsupportedMedia(
      `The Content-Encoding ${quote(encoding)} is not supported. Use gzip, deflate or none.`,
    );
  }
  return promisify(unzip)(body, { maxOutputLength: limits.bodyBytes }).catch((error: unknown) => {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE'
      ? new TooLarge(
          `The body unpacks to more than ${limits.bodyBytes} bytes (TIPJAR_MAX_BODY). Send less at a time.`,
        )
      : new InvalidInput(`The body is not valid ${encoding}: ${messageOf(error)}.`);
  });
}

/** The schema would describe every fault in a list, however many there are. */
function requireShortLists(request: unknown, { columns }: Limits): void {
  const listAt = (object: unknown, key: string): unknown[] => {
    const value = (object as Record<string, unknown> | null | undefined)?.[key];
    return Array.isArray(value) ? value : [];
  };
  const inputs = listAt(request, 'inputs');
  if (Math.max(inputs.length, listAt(request, 'outputs').length) > columns)
    throw new TooLarge(`A request may have ${columns} inputs, and as many outputs (TIPJAR_MAX_COLUMNS).`);
  if (inputs.some((input) => listAt(input, 'shape').length > MAX_DIMENSIONS))
    throw InvalidInput.about('inputs', `A shape may have ${MAX_DIMENSIONS} dimensions.`);
}

/** Whatever the Content-Type: Triton's client sends none, and others call a body with bytes in it JSON. */
export async function readInferenceBody(
  bytes: Buffer,
  { contentEncoding, jsonLength }: RowsRequest,
  limits: Limits,
): Promise<{ request: InferenceRequest; binary: Buffer }> {
  const body = await decompress(bytes, contentEncoding, limits);
  const { json, binary } = splitBody(body, jsonLength);
  const parsed = parseRowsJson(json, limits);
  requireShortLists(parsed, limits);
  return { request: validate(inferenceRequestSchema, parsed, 'body'), binary };
}
