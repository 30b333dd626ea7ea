import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyReply } from 'fastify';
import { isLarge, stringifyLarge } from '../../common/stringify-in-turns';

/** Writes any route's large JSON answer between other requests. */
export class LargeJsonAdapter extends FastifyAdapter {
  override reply(response: FastifyReply, body: unknown, status?: number): FastifyReply {
    if (!isJsonValue(body) || !isLarge(body)) return super.reply(response, body, status);
    const sent = stringifyLarge(body).then((bytes) =>
      super.reply(response.type('application/json; charset=utf-8'), bytes, status),
    );
    // Nest only awaits this, and gives a failure to its exception filters.
    return sent as unknown as FastifyReply;
  }
}

/** Not a file, a stream or bytes, which leave as they are. */
function isJsonValue(body: unknown): body is object {
  const isBody = typeof body === 'object' && body !== null;
  return isBody && !(body instanceof StreamableFile || body instanceof Readable || ArrayBuffer.isView(body));
}
