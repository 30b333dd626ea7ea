import { Readable } from 'node:stream';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { UnsupportedMedia } from '../../common/errors';
import { validate } from '../../common/validate';

/** One media type of a request or a response. A plain object is taken as JSON Schema. */
export interface Content {
  schema: z.ZodType | Record<string, unknown>;
  examples?: Record<string, unknown>;
}

/** What a method's parameter decorators read, for `@Route` to document. */
export interface Inputs {
  path?: z.ZodObject;
  query?: z.ZodObject;
  header?: z.ZodObject;
  body?: Record<string, Content>;
}

export type Reader = (request: FastifyRequest, reply: FastifyReply) => unknown;

const INPUTS = Symbol('inputs');
const READERS = Symbol('readers');

/** What gives each of a method's arguments. */
export function readersOf(controller: object, method: string | symbol): Reader[] {
  return (Reflect.getOwnMetadata(READERS, controller, method) as Reader[] | undefined) ?? [];
}

export function inputsOf(controller: object, method: string | symbol): Inputs {
  return (Reflect.getOwnMetadata(INPUTS, controller, method) as Inputs | undefined) ?? {};
}

export function declareInputs(controller: object, method: string | symbol, declared: Inputs): void {
  Reflect.defineMetadata(INPUTS, { ...inputsOf(controller, method), ...declared }, controller, method);
}

/** A parameter decorator that both reads a part of the request and declares it. */
export function input(declared: Inputs, read: Reader): ParameterDecorator {
  const inject = createParamDecorator((_: unknown, context: ExecutionContext) =>
    read(...context.getArgs<[FastifyRequest, FastifyReply]>()),
  )();
  return (controller, method = '', position) => {
    declareInputs(controller, method, declared);
    Reflect.defineMetadata(
      READERS,
      Object.assign(readersOf(controller, method), { [position]: read }),
      controller,
      method,
    );
    inject(controller, method, position);
  };
}

export function PathParams(schema: z.ZodObject): ParameterDecorator {
  return input({ path: schema }, ({ params }) => validate(schema, params, 'path'));
}

/** An unknown parameter is refused: a misspelt `?version=` must not quietly ask another model. */
export function QueryParams(schema: z.ZodObject): ParameterDecorator {
  const strict = schema.strict();
  const unasked = Object.freeze(strict.safeParse({}).data);
  return input({ query: schema }, ({ url, query }) =>
    unasked && !url.includes('?') ? unasked : validate(strict, query, 'query'),
  );
}

/** Aborts when the response has ended or the client has left. */
export function signalOf(reply: FastifyReply): AbortSignal {
  const controller = new AbortController();
  if (reply.raw.destroyed) controller.abort();
  else reply.raw.once('close', () => controller.abort());
  return controller.signal;
}

export function HeaderParams(schema: z.ZodObject): ParameterDecorator {
  return input({ header: schema }, ({ headers }) => validate(schema, headers, 'headers'));
}

export function requireJson({ body }: FastifyRequest): unknown {
  if (!(body instanceof Readable)) return body;
  throw new UnsupportedMedia('This route takes JSON. Send it with "Content-Type: application/json".');
}

export function JsonBody(schema: z.ZodType, examples: Record<string, unknown>): ParameterDecorator {
  return input({ body: { 'application/json': { schema, examples } } }, (request) =>
    validate(schema, requireJson(request), 'body'),
  );
}

/** `true` or `false` in a query string. */
export const flagSchema = z.preprocess(
  (text) => (text === 'true' || text === '1' ? true : text === 'false' || text === '0' ? false : text),
  z.boolean('must be true or false'),
);
