import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { installBrowserPolicy } from './access/browser-policy';
import { AppModule } from './app.module';
import type { CoreOptions } from './core/core.module';
import { sendProblem } from './http/problems';
import { startRequestsTogether } from './http/request-batches';
import { deferBodies } from './http/request-body';
import { installRequestLog, requestIdOf } from './monitoring/request-log';
import { createOpenApi, installSwaggerUi } from './openapi/document';

const nestOptions = { logger: false, bodyParser: false, abortOnError: false } as const;

const noCompiler = () => (): never => {
  throw new Error('A route has a Fastify schema. Use a DTO.');
};

/** The whole HTTP service, not yet listening. */
export async function createApp(core: CoreOptions): Promise<NestFastifyApplication> {
  const { settings, log, instruments } = core;
  const adapter = new FastifyAdapter({
    genReqId: requestIdOf,
    // No module has Express-style middleware, and the layer that runs it costs every request.
    skipMiddie: true,
    // A request that arrives on an open connection during a drain is answered, and the connection then closed.
    return503OnClosing: false,
    // Nest's pipes validate. With compilers of its own, Fastify would load Ajv for nothing.
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    routerOptions: { maxParamLength: 1000, ignoreTrailingSlash: true },
    frameworkErrors: (error: Error, request: FastifyRequest, reply: FastifyReply) =>
      sendProblem(error, request, reply, log),
  });
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.forRoot(core), adapter, nestOptions);
  const fastify: FastifyInstance = adapter.getInstance();
  fastify.decorateRequest('principal');
  // First, so that it also sees the requests that a later hook answers.
  installRequestLog(fastify, log, instruments);
  if (settings.corsOrigins.length > 0) {
    app.enableCors({
      origin: settings.corsOrigins.includes('*') ? '*' : settings.corsOrigins,
      methods: ['GET', 'POST', 'PUT', 'DELETE'],
      exposedHeaders: ['etag', 'location', 'retry-after', 'x-request-id', 'content-disposition'],
    });
  }
  startRequestsTogether(fastify);
  installBrowserPolicy(fastify, settings);
  deferBodies(fastify, settings.limits);
  installSwaggerUi(app);
  return app;
}

/** The OpenAPI document, without opening any storage. */
export async function describeApi(): Promise<OpenAPIObject> {
  return createOpenApi(
    await NestFactory.create(AppModule.forRoot(), new FastifyAdapter(), { ...nestOptions, preview: true }),
  );
}
