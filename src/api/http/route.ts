import { applyDecorators, HttpCode } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiExtension, ApiOperation, ApiResponse, type ApiOperationOptions } from '@nestjs/swagger';
import { z } from 'zod';
import type { Scope } from '../../common/settings';
import type { DirectCall } from './direct-routes';
import { inputsOf, readersOf, type Content, type Inputs } from './inputs';
import { toJsonSchema } from './json-schema';
import { errorStatuses, problemContent, type ErrorStatus } from './problems';

export interface RouteSettings {
  /** The least scope of key that may call the route. A route that declares none needs `write`. */
  scope: Scope | 'public';
  /** Leaves the body unread, whatever its type, for the handler to stream. */
  streamsBody?: boolean;
  /** Logs successes at debug level only. */
  quiet?: boolean;
  /** `protocol` answers errors as the Open Inference Protocol's `{"error": "…"}`. */
  errorFormat?: 'protocol';
}

declare module 'fastify' {
  interface FastifyContextConfig extends Partial<RouteSettings> {
    direct?: DirectCall;
  }
}

export interface Answer {
  description: string;
  /** A schema means JSON; a record gives each media type. */
  content?: z.ZodType | Record<string, Content>;
  headers?: Record<string, string>;
}

export interface RouteOptions extends RouteSettings {
  summary: string;
  description?: string;
  /** The JSON of a 200, or every answer that is no problem by its status; the lowest is the default. */
  returns: z.ZodType | Record<number, Answer>;
  /** Beyond those that any route with its scope and inputs can give. */
  errors?: readonly ErrorStatus[];
  /**
   * Has Fastify call the method itself, without Nest's guards, pipes and interceptors. For a route that is asked
   * thousands of times a second, answers 200 and takes all its arguments from `input` decorators.
   */
  direct?: boolean;
}

function describeContent(content: z.ZodType | Record<string, Content>): Record<string, object> {
  const types: Record<string, Content> =
    content instanceof z.ZodType ? { 'application/json': { schema: content } } : content;
  return mapValues(types, ({ schema, examples }) => ({
    schema: schema instanceof z.ZodType ? toJsonSchema(schema) : schema,
    examples: examples && mapValues(examples, (value) => ({ value })),
  }));
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value)]));
}

function describeParameters(inputs: Inputs): object[] {
  return (['path', 'query', 'header'] as const).flatMap((place) =>
    Object.entries<z.ZodType>(inputs[place]?.shape ?? {}).map(([name, field]) => {
      const { description, example, ...schema } = toJsonSchema(field);
      return { name, in: place, required: !field.safeParse(undefined).success, description, example, schema };
    }),
  );
}

function errorsOf({ scope, errors = [] }: RouteOptions, inputs: Inputs): ErrorStatus[] {
  const statuses = new Set<ErrorStatus>([403, ...errors]);
  if (scope !== 'public') statuses.add(401).add(429).add(503);
  if (Object.keys(inputs).length > 0) statuses.add(400);
  if (inputs.path) statuses.add(404);
  if (inputs.body) statuses.add(413).add(415);
  return [...statuses];
}

function answersOf({ returns }: RouteOptions): Record<number, Answer> {
  return returns instanceof z.ZodType ? { 200: { description: 'Success.', content: returns } } : returns;
}

function documentation(options: RouteOptions, inputs: Inputs): MethodDecorator[] {
  const { scope, errorFormat, summary, description } = options;
  const operation = {
    summary,
    description: [description, scope !== 'public' && `Scope: \`${scope}\`.`].filter(Boolean).join('\n\n'),
    requestBody: inputs.body && { required: true, content: describeContent(inputs.body) },
    security: scope === 'public' ? [] : [{ bearer: [] }, {}],
  };
  const failures = errorsOf(options, inputs).map((status): [number, Answer] => [
    status,
    { description: errorStatuses[status], content: problemContent(errorFormat) },
  ]);
  const responses = Object.entries<Answer>({ ...Object.fromEntries(failures), ...answersOf(options) }).map(
    ([status, answer]) =>
      ApiResponse({
        status: Number(status),
        description: answer.description,
        content: answer.content && describeContent(answer.content),
        headers:
          answer.headers &&
          mapValues(answer.headers, (text) => ({ description: text, schema: { type: 'string' } })),
      }),
  );
  return [
    ApiOperation(operation as ApiOperationOptions),
    ApiExtension('x-scope', scope),
    // Nest overwrites an operation's own `parameters`; `createOpenApi` puts these in their place.
    ApiExtension('x-parameters', describeParameters(inputs)),
    ...responses,
  ];
}

const undocumented: (() => void)[] = [];

/** Call before making the OpenAPI document. Describing every schema would add a tenth to each start-up. */
export function documentRoutes(): void {
  for (const document of undocumented.splice(0)) document();
}

/** Declares who may call a route and what it answers, and documents it with its parameter decorators' inputs. */
export function Route(options: RouteOptions): MethodDecorator {
  const { scope, streamsBody, quiet, errorFormat } = options;
  return (controller, method, descriptor) => {
    const apply = (decorators: MethodDecorator[]): void =>
      applyDecorators(...decorators)(controller, method, descriptor);
    const direct = options.direct
      ? { controller, method, readers: readersOf(controller, method) }
      : undefined;
    apply([
      RouteConfig({ scope, streamsBody, quiet, errorFormat, direct }),
      HttpCode(Number(Object.keys(answersOf(options))[0])),
    ]);
    undocumented.push(() => apply(documentation(options, inputsOf(controller, method))));
  };
}

export const noContent: Record<number, Answer> = { 204: { description: 'Done.' } };
