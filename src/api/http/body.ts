import type { FastifyInstance, FastifyRequest } from 'fastify';
import { InvalidInput, TooLarge } from '../../common/errors';
import { parseJson } from '../../common/json';
import type { Limits } from '../../common/settings';

type Done = (error: Error | null, body?: Buffer) => void;

/** With a callback, because this is on the path of every prediction. */
function collect({ headers, raw: stream }: FastifyRequest, most: number, done: Done): void {
  const refuse = (): void =>
    done(
      new TooLarge(
        `The body is larger than ${most} bytes (TIPJAR_MAX_BODY). Send less at a time; a large file of rows goes to POST /v1/models/{name}/scorings.`,
      ),
    );
  if (Number(headers['content-length']) > most) return refuse();
  const chunks: Buffer[] = [];
  let bytes = 0;
  const onEnd = (): void => done(null, chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  const onError = (): void => done(new InvalidInput('The connection broke before the body ended.'));
  const onData = (chunk: Buffer): void => {
    chunks.push(chunk);
    if ((bytes += chunk.length) <= most) return;
    stream.off('data', onData).off('end', onEnd).off('error', onError).resume();
    refuse();
  };
  stream.on('data', onData).on('end', onEnd).on('error', onError);
}

/** A body that was not JSON, or belongs to a route that streams, read whole within the body limit. */
export function readBody(request: FastifyRequest, limits: Limits): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    collect(request, limits.bodyBytes, (error, body) => (body ? resolve(body) : reject(error!))),
  );
}

const jsonType = /^application\/json\s*(;|$)/i;

function hasBody({ headers }: FastifyRequest): boolean {
  return (
    headers['content-type'] !== undefined ||
    headers['transfer-encoding'] !== undefined ||
    Number(headers['content-length']) > 0
  );
}

/**
 * JSON is parsed. Any other body reaches the handler as a stream.
 *
 * Fastify is told that no method has a body, and a hook reads it: Fastify binds an async resource around each of its
 * own parsers, which costs a tenth of a prediction.
 */
export function installBodyParsers(fastify: FastifyInstance, limits: Limits): void {
  fastify.removeAllContentTypeParsers();
  for (const method of ['POST', 'PUT', 'DELETE']) fastify.addHttpMethod(method, { overrideExisting: true });
  fastify.addHook('preValidation', (request, _reply, done) => {
    if ((request.method !== 'POST' && request.method !== 'PUT') || !hasBody(request)) return done();
    // No key is asked for on an unknown path, so its body must cost nothing.
    if (request.is404) return done();
    if (!jsonType.test(request.headers['content-type'] ?? '') || request.routeOptions.config.streamsBody) {
      request.body = request.raw;
      return done();
    }
    collect(request, limits.bodyBytes, (error, json) => {
      if (!json) return done(error!);
      try {
        request.body = parseJson(json, limits);
      } catch (fault) {
        return done(fault as Error);
      }
      done();
    });
  });
}
