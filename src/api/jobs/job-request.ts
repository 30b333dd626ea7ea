import { hash } from 'node:crypto';
import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { InvalidInput } from '../../common/errors';
import { RequestBody } from '../http/request-body';

/** What starting a job needs of a request, beside its DTOs. */
export interface JobRequest {
  path: string;
  actor: string;
  body: RequestBody;
  idempotencyKey?: string;
}

export const MAX_KEY_LENGTH = 255;

export const CurrentJobRequest = createParamDecorator((_: unknown, context: ExecutionContext): JobRequest => {
  const { url, body, headers, principal } = context.switchToHttp().getRequest<FastifyRequest>();
  const idempotencyKey = headers['idempotency-key'] as string | undefined;
  if (idempotencyKey === '' || (idempotencyKey?.length ?? 0) > MAX_KEY_LENGTH) {
    throw InvalidInput.about(
      'idempotency-key',
      `"idempotency-key" must have 1 to ${MAX_KEY_LENGTH} characters.`,
    );
  }
  return { path: url.split('?')[0], actor: principal!.name, body: body as RequestBody, idempotencyKey };
});

/**
 * What tells a repeated request from another with the same key. It is stored, so the order of the keys in `query`
 * must stay as it is from one release to the next.
 */
export function identify(
  { idempotencyKey, path }: JobRequest,
  query: object,
  body: unknown,
): { key: string; fingerprint: string } | undefined {
  if (!idempotencyKey) return undefined;
  return { key: idempotencyKey, fingerprint: hash('sha256', JSON.stringify([path, query, body])) };
}
