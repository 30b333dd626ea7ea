import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { input } from '../http/inputs';
import { validate } from '../../common/validate';
import { jobQuerySchema, type JobQuery } from './job.dto';

const headerSchema = z.object({
  'idempotency-key': z
    .string()
    .min(1)
    .max(255)
    .optional()
    .describe('A request repeated with the same key gives the same job.'),
});

/** A request that starts a job. */
export interface JobCall<Query extends JobQuery = JobQuery> {
  query: Query;
  idempotencyKey?: string;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** Takes the place of `@QueryParams` on a route that starts a job. The schema extends `jobQuerySchema`. */
export function StartsJob(schema: z.ZodObject = jobQuerySchema): ParameterDecorator {
  const strict = schema.strict();
  return input({ query: schema, header: headerSchema }, (request, reply): JobCall => ({
    query: validate(strict, request.query, 'query'),
    idempotencyKey: validate(headerSchema, request.headers, 'headers')['idempotency-key'],
    request,
    reply,
  }));
}
