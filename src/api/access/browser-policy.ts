import type { FastifyInstance } from 'fastify';
import { needsCredentials, type Settings } from '../../common/settings';
import { OriginCheck } from './origins';

const swaggerPolicy =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'";

/** What a browser may do. It is a hook, since Swagger UI's routes and unknown paths have no controller to guard. */
export function installBrowserPolicy(fastify: FastifyInstance, settings: Settings): void {
  const origins = needsCredentials(settings) ? undefined : new OriginCheck(settings);
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header('x-content-type-options', 'nosniff');
    if (request.url.startsWith('/docs')) reply.header('content-security-policy', swaggerPolicy);
    try {
      origins?.check(request.headers);
    } catch (error) {
      return done(error as Error);
    }
    done();
  });
}
