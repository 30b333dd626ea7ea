import { randomBytes } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { Instruments } from '../core/instruments';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Logs successes at debug level only. Set it with `@RouteConfig`. */
    quiet?: boolean;
  }
}

/** nginx's status for a request whose caller left before any answer. It is recorded, never sent. */
const CALLER_LEFT = 499;

const prefix = randomBytes(4).toString('hex');
let count = 0;

/** The caller's `X-Request-Id` if it is harmless, else one that is unique across replicas. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:-]{1,100}$/.test(given) ? given : `${prefix}-${++count}`;
}

export function installRequestLog(fastify: FastifyInstance, log: Logger, instruments: Instruments): void {
  function record(request: FastifyRequest, response: ServerResponse, elapsedMs: number): void {
    const { method } = request;
    const status = response.headersSent ? response.statusCode : CALLER_LEFT;
    const { url: route = 'unmatched', quiet } = request.routeOptions.config;
    instruments.requestSeconds.observe({ method, route, status }, elapsedMs / 1000);
    // A line for each prediction or probe would cost more than answering it.
    const level =
      status >= 500 ? 'warn' : status < 400 && (quiet || !route.startsWith('/v')) ? 'debug' : 'info';
    if (log.isLevelEnabled(level)) {
      // The query is left out: a blob's address in it may carry a signature.
      log[level](
        { requestId: request.id, actor: request.principal?.name, status, ms: Number(elapsedMs.toFixed(1)) },
        `${method} ${request.url.split('?')[0]}`,
      );
    }
  }

  // Fastify's `onResponse` hook does not run for a caller who leaves before the answer has ended.
  fastify.addHook('onRequest', (request, reply, done) => {
    const start = performance.now();
    reply.header('x-request-id', request.id);
    reply.raw.on('close', () => record(request, reply.raw, performance.now() - start));
    done();
  });
}
