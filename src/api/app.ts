import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { OpenAPIObject } from '@nestjs/swagger';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { installAccessControl } from './access/access.module';
import { Keys } from './access/keys';
import { AppModule } from './app.module';
import { installBodyParsers } from './http/body';
import { installDirectRoutes } from './http/direct-routes';
import { createOpenApi, installSwaggerUi } from './http/openapi';
import { ProblemFilter, sendProblem } from './http/problems';
import { installRequestLog, requestIdOf } from './monitoring/request-log';
import type { Runtime } from './http/runtime';

const nestOptions = { logger: false, bodyParser: false, abortOnError: false } as const;

/** The whole HTTP service, not yet listening. */
export async function createApp(runtime: Runtime): Promise<NestFastifyApplication> {
  const { settings, log } = runtime;
  const adapter = new FastifyAdapter({
    genReqId: requestIdOf,
    // No module has Express-style middleware, and the layer that runs it costs every request.
    skipMiddie: true,
    // A request that arrives on an open connection during a drain is answered, and the connection then closed.
    return503OnClosing: false,
    routerOptions: { maxParamLength: 1000 },
    frameworkErrors: (error: Error, request: FastifyRequest, reply: FastifyReply) =>
      sendProblem(error, request, reply, log),
  });
  const app = await NestFactory.create<NestFastifyApplication>(AppModule.with(runtime), adapter, nestOptions);
  const fastify: FastifyInstance = adapter.getInstance();
  if (settings.corsOrigins.length > 0) {
    app.enableCors({
      origin: settings.corsOrigins.includes('*') ? '*' : settings.corsOrigins,
      methods: ['GET', 'POST', 'PUT', 'DELETE'],
      exposedHeaders: ['etag', 'location', 'retry-after', 'x-request-id', 'content-disposition'],
    });
  }
  installRequestLog(fastify, runtime);
  installAccessControl(fastify, app.get(Keys), settings);
  installBodyParsers(fastify, settings.limits);
  installDirectRoutes(fastify, app);
  installSwaggerUi(app);
  app.useGlobalFilters(new ProblemFilter(log));
  return app;
}

/** The OpenAPI document, without opening any storage. */
export async function describeApi(): Promise<OpenAPIObject> {
  return createOpenApi(
    await NestFactory.create(AppModule.with(), new FastifyAdapter(), { ...nestOptions, preview: true }),
  );
}
