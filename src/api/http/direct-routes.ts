import type { INestApplication } from '@nestjs/common';
import type { FastifyInstance } from 'fastify';
import type { Reader } from './inputs';

export interface DirectCall {
  /** The controller's prototype. */
  controller: object;
  method: string | symbol;
  readers: Reader[];
}

type Methods = Record<string | symbol, (...inputs: unknown[]) => unknown>;

/**
 * Replaces Nest's handler on each route that is declared `direct`. Nest's awaits a dozen promises around a method,
 * which takes longer than scoring a row. Hooks and the handling of errors stay as on any other route.
 */
export function installDirectRoutes(fastify: FastifyInstance, app: INestApplication): void {
  fastify.addHook('onRoute', (route) => {
    if (!route.config?.direct) return;
    const { controller, method, readers } = route.config.direct;
    const instance = app.get<Methods>(controller.constructor);
    route.handler = (request, reply) => instance[method](...readers.map((read) => read(request, reply)));
  });
}
