import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiExtension } from '@nestjs/swagger';
import type { Scope } from '../../common/settings';

export const REQUIRED_SCOPE = Symbol('required scope');

/** The narrowest scope of key that may call a route. A route that declares none needs `write`. */
export function Requires(scope: Scope | 'public'): MethodDecorator {
  return applyDecorators(SetMetadata(REQUIRED_SCOPE, scope), ApiExtension('x-scope', scope));
}
