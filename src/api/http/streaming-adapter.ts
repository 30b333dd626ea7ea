import { Readable } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { isLarge, jsonChunks } from '../../common/stringify-in-turns';
import { inTurns } from '../../common/turns';

type Reply = FastifyAdapter['reply'];

/** Writes any route's large JSON answer a chunk at a time, and only as fast as its caller reads it. */
export class StreamingAdapter extends FastifyAdapter {
  override reply(...[response, body, status]: Parameters<Reply>): ReturnType<Reply> {
    if (!isJsonValue(body) || !isLarge(body)) return super.reply(response, body, status);
    const stream = Readable.from(inTurns(jsonChunks(body)), { objectMode: false });
    return super.reply(
      response,
      new StreamableFile(stream, { type: 'application/json; charset=utf-8' }),
      status,
    );
  }
}

/** Not a file, a stream or bytes, which leave as they are. */
function isJsonValue(body: unknown): body is object {
  const isBody = typeof body === 'object' && body !== null;
  return isBody && !(body instanceof StreamableFile || body instanceof Readable || ArrayBuffer.isView(body));
}
