import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Scope } from '../../common/settings';
import type { TokenBucket } from './token-bucket';

/** A caller whose key or token has been checked. */
export interface Principal {
  name: string;
  scopes: Scope[];
  bucket: TokenBucket;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by `AccessGuard`. */
    principal?: Principal;
  }
}

const allowedBy: Record<Scope, Scope[]> = {
  predict: ['predict'],
  outcomes: ['predict', 'outcomes'],
  read: ['predict', 'read'],
  write: ['predict', 'outcomes', 'read', 'write'],
};

export const mayUse = (principal: Principal | undefined, needed: Scope): boolean =>
  principal?.scopes.some((scope) => allowedBy[scope].includes(needed)) ?? false;

/** Gives the name under which the caller's changes are recorded. */
export const CurrentActor = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.getArgByIndex<FastifyRequest>(0).principal!.name,
);
