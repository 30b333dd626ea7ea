import { Injectable, ValidationPipe, type ArgumentMetadata, type Type } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { InvalidInput, quote } from '../../common/errors';
import { invalidFields } from '../../common/validate';
import { RequestBody } from '../http/request-body';
import { toFieldErrors } from './field-errors';

const MAX_CACHED_PER_DTO = 256;
const MAX_KEY_LENGTH = 512;

/** Nest and class-transformer drop these keys in silence, and with one a constraint, a formula or a class's weight. */
function refuseReservedKeys(body: object): void {
  for (const [field, value] of Object.entries(body) as [string, unknown][]) {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) continue;
    const key = Object.keys(value).find((key) => key === 'prototype' || key in Object.prototype);
    if (key)
      throw InvalidInput.about(
        `${field}.${key}`,
        `"${key}" is reserved, and cannot be a key of ${quote(field)}.`,
      );
  }
}

/**
 * Checks every path, query and JSON body against its DTO class. An unknown field is refused: a misspelt `?version=`
 * must not quietly ask another model.
 */
@Injectable()
export class RequestValidationPipe extends ValidationPipe {
  /** Paths and queries repeat, and checking them anew would cost one-row predictions a sixth of their rate. */
  private readonly checked = new Map<Type | undefined, LRUCache<string, object>>();

  constructor() {
    super({
      transform: true,
      whitelist: true,
      forbidNonWhitelisted: true,
      validationError: { target: true, value: true },
      exceptionFactory: (errors) => invalidFields(toFieldErrors(errors)),
    });
  }

  override transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    if (!this.toValidate(metadata)) return Promise.resolve(value);
    if (metadata.type === 'body') return this.checkBody(value, metadata);
    const key = JSON.stringify(value);
    const known = this.checked.get(metadata.metatype)?.get(key);
    return known ? Promise.resolve(known) : this.checkAndCache(key, value, metadata);
  }

  /** For JSON that a handler finds in a body that might have been a file. */
  check<Dto extends object>(metatype: Type<Dto>, json: unknown): Promise<Dto> {
    return this.checkBody(json, { type: 'body', metatype }) as Promise<Dto>;
  }

  private async checkBody(body: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    const json = body instanceof RequestBody ? await body.json() : body;
    if (json === undefined) throw InvalidInput.about('body', 'The body is required.');
    if (typeof json !== 'object' || json === null || Array.isArray(json))
      throw InvalidInput.about('body', 'The body must be a JSON object.');
    refuseReservedKeys(json);
    // The pipe removes keys such as "constructor" in place, and the body as it was sent identifies a repeated request.
    return super.transform(structuredClone(json), metadata);
  }

  private async checkAndCache(key: string, value: unknown, metadata: ArgumentMetadata): Promise<object> {
    const dto = Object.freeze((await super.transform({ ...(value as object) }, metadata)) as object);
    const cache = this.checked.get(metadata.metatype) ?? new LRUCache({ max: MAX_CACHED_PER_DTO });
    if (key.length <= MAX_KEY_LENGTH) this.checked.set(metadata.metatype, cache.set(key, dto));
    return dto;
  }
}
