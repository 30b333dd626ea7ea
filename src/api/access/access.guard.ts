import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import type { Scope } from '../../common/settings';
import { AccessService } from './access.service';
import type { Principal } from './principal';
import { REQUIRED_SCOPE } from './requires.decorator';

/** Checks the caller's key or token, and its rate. It runs before any of the body has been read. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly access: AccessService,
  ) {}

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const scope =
      this.reflector.get<Scope | 'public' | undefined>(REQUIRED_SCOPE, context.getHandler()) ?? 'write';
    if (scope === 'public') return true;
    const request = context.getArgByIndex<FastifyRequest>(0);
    const found = this.access.identify(request.headers.authorization);
    return found instanceof Promise
      ? found.then((principal) => this.admit(request, principal, scope))
      : this.admit(request, found, scope);
  }

  private admit(request: FastifyRequest, principal: Principal, scope: Scope): true {
    request.principal = principal;
    this.access.admit(principal, scope);
    return true;
  }
}
