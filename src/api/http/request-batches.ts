import type { FastifyInstance } from 'fastify';

/**
 * Starts all the requests that arrived in one pass of the event loop together, once their sockets have been read. They
 * then pass each stage of the pipeline one after another, while its code is in the processor's caches, and their replies
 * leave in a burst. Nothing waits for a timer, so a request that comes alone loses no time.
 */
export function startRequestsTogether(fastify: FastifyInstance): void {
  const waiting: (() => void)[] = [];
  const startAll = (): void => waiting.splice(0).forEach((start) => start());
  fastify.addHook('onRequest', (_request, _reply, done) => {
    if (waiting.push(done) === 1) setImmediate(startAll);
  });
}
