import { STATUS_CODES } from 'node:http';
import { finished } from 'node:stream/promises';
import { Catch, HttpException, Inject, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import { z } from 'zod';
import { adviceIn, adviceListSchema } from '../../common/advice';
import {
  asDiskFull,
  messageOf,
  NotFoundAmong,
  TipjarError,
  type ErrorKind,
  type FieldError,
} from '../../common/errors';
import { mayUse } from '../access/principal';
import { LOGGER } from '../core/tokens';

const statuses = {
  'invalid-input': 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  stale: 412,
  'too-large': 413,
  'unsupported-media': 415,
  unprocessable: 422,
  busy: 429,
  internal: 500,
  unavailable: 503,
  corrupt: 503,
  'disk-full': 507,
} as const satisfies Record<ErrorKind, number>;

export type ErrorStatus = (typeof statuses)[ErrorKind];

export const errorStatuses: Record<ErrorStatus, string> = {
  400: 'The request is wrong; `errors` names each field.',
  401: 'The service needs a key, and none that it knows was sent.',
  403: "The key's scope is too narrow, or the request comes from a web page on another origin.",
  404: 'There is nothing of that name.',
  409: 'The request conflicts with what is stored.',
  412: '`If-Match` no longer holds.',
  413: 'The request is past a limit.',
  415: 'The body is of a type that the route does not take.',
  422: 'The data cannot be used.',
  429: 'Too many requests or queued jobs; see `Retry-After`.',
  500: 'The job crashed.',
  503: 'Storage cannot be reached, or something stored is damaged.',
  507: 'The disk is full.',
};

export const problemSchema = z
  .object({
    type: z.string().describe('`urn:tipjar:problem:` and the kind of problem.'),
    title: z.string(),
    status: z.int(),
    detail: z.string().describe('The cause and the remedy.'),
    errors: z.array(z.object({ row: z.int().optional(), field: z.string(), message: z.string() })).optional(),
    advice: adviceListSchema,
    requestId: z.string().optional(),
  })
  .meta({ id: 'Problem', description: 'RFC 9457 problem details.' });
export type Problem = z.infer<typeof problemSchema>;

export const protocolErrorSchema = z.object({ error: z.string() }).meta({ id: 'InferenceError' });

/** The Open Inference Protocol's routes answer errors in its own shape. */
export const isProtocolPath = (url: string): boolean => /^\/v2([/?]|$)/.test(url);

export function toProblem(error: { kind: ErrorKind; message: string; errors?: FieldError[] }): Problem {
  return problemOf(statuses[error.kind], error.message, error.kind, error.errors);
}

function problemOf(status: number, detail: string, kind?: string, errors?: FieldError[]): Problem {
  kind ??= Object.entries(statuses).find(([, known]) => known === status)?.[0] ?? 'invalid-input';
  return {
    type: `urn:tipjar:problem:${kind}`,
    title: STATUS_CODES[status] ?? 'Error',
    status,
    detail,
    errors,
    advice: adviceIn([detail], errors),
  };
}

function classify(error: unknown, request: FastifyRequest): Problem | undefined {
  if (error instanceof NotFoundAmong && !mayUse(request.principal, 'read'))
    return toProblem({ kind: error.kind, message: error.brief });
  const known = error instanceof TipjarError ? error : asDiskFull(error);
  if (known) return toProblem(known);
  const status =
    error instanceof HttpException ? error.getStatus() : (error as { statusCode?: number }).statusCode;
  if (status === 404) {
    return problemOf(
      404,
      `There is no route ${request.method} ${request.url.split('?')[0]}. /docs lists them.`,
    );
  }
  // Nest, Fastify and its plugins mark the faults that they find in a request.
  const fromFramework =
    error instanceof HttpException || String((error as { code?: string }).code).startsWith('FST_');
  return fromFramework && status && status < 500 ? problemOf(status, messageOf(error)) : undefined;
}

const MAX_DISCARD_MS = 30_000;

/** Closing on a client that is still sending would reset the connection, and it would never read the refusal. */
function discardBody({ raw }: FastifyRequest, reply: FastifyReply): void {
  // Node would close as soon as it has answered a client that asks it to.
  reply.header('connection', 'keep-alive');
  if (raw.httpVersion === '1.0' || raw.headers.connection?.toLowerCase() === 'close')
    void Promise.allSettled([finished(raw), finished(reply.raw)]).then(() => raw.socket.end());
  const deadline = setTimeout(() => raw.complete || raw.destroy(), MAX_DISCARD_MS).unref();
  raw.once('close', () => clearTimeout(deadline)).resume();
}

/** The one place where an error becomes a response. An unexpected one goes to the log, never to the caller. */
export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply, log: Logger): void {
  let problem = classify(error, request);
  if (!problem) {
    log.error({ err: error, requestId: request.id }, 'A request failed unexpectedly');
    problem = problemOf(500, `Something failed inside tipjar. Its log has the cause, under ${request.id}.`);
  }
  if (reply.raw.headersSent) return void reply.raw.destroy();
  if (!request.raw.complete) discardBody(request, reply);
  if (problem.status === 401) reply.header('www-authenticate', 'Bearer');
  if (problem.status === 429 || problem.status === 503) reply.header('retry-after', '1');
  reply.status(problem.status).removeHeader('content-disposition');
  if (isProtocolPath(request.url)) {
    // KServe's client reads the text only under exactly this type, and Fastify adds a charset to all but bytes.
    reply.type('application/json').send(Buffer.from(JSON.stringify({ error: problem.detail })));
  } else reply.type('application/problem+json').send({ ...problem, requestId: request.id });
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(@Inject(LOGGER) private readonly log: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    sendProblem(error, http.getRequest(), http.getResponse(), this.log);
  }
}
