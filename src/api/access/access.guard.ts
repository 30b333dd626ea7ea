import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import type { Scope } from '../../common/settings';
import { Keys } from './keys';
import { REQUIRED_SCOPE } from './requires.decorator';

/** Checks the caller's key and rate. It runs before any of the body has been read. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly keys: Keys,
  ) {}

  canActivate(context: ExecutionContext): boolean {
    const scope =
      this.reflector.get<Scope | 'public' | undefined>(REQUIRED_SCOPE, context.getHandler()) ?? 'write';
    if (scope !== 'public')
      this.keys.admit(context.getArgByIndex<FastifyRequest>(0).headers.authorization, scope);
    return true;
  }
}
