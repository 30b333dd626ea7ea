import { Global, Module } from '@nestjs/common';
import type { FastifyInstance } from 'fastify';
import { Runtime } from '../http/runtime';
import type { Settings } from '../../common/settings';
import { Keys } from './keys';
import { OriginCheck } from './origins';

@Global()
@Module({
  providers: [
    { provide: Keys, useFactory: ({ settings }: Runtime) => new Keys(settings), inject: [Runtime] },
  ],
  exports: [Keys],
})
export class AccessModule {}

/** Swagger UI registers its routes without a controller, so they cannot declare a scope themselves. */
const documentation = /^\/(docs(\/|$)|openapi\.json$)/;

const swaggerPolicy =
  "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; frame-ancestors 'none'; base-uri 'none'";

/** A hook and not a Nest guard, so that it covers every route and refuses before any body is read. */
export function installAccessControl(fastify: FastifyInstance, keys: Keys, settings: Settings): void {
  const origins = settings.apiKeys.length === 0 ? new OriginCheck(settings) : undefined;
  fastify.addHook('onRequest', (request, reply, done) => {
    try {
      origins?.check(request.headers);
      const { scope = 'write', url } = request.routeOptions.config;
      if (scope === 'write' && documentation.test(url))
        reply.header('content-security-policy', swaggerPolicy);
      else if (scope !== 'public' && !request.is404) keys.admit(request.headers.authorization, scope);
    } catch (error) {
      return done(error as Error);
    }
    done();
  });
}
