import { applyDecorators } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { Transform, Type } from 'class-transformer';
import {
  IsBoolean,
  IsInt,
  IsObject,
  Matches,
  Max,
  Min,
  ValidateBy,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import type { z } from 'zod';
import { NAME_RULE, namePattern, refPattern } from '../../common/names';

/** The name of `MatchesSchema`'s constraint, whose context holds the schema. */
export const MATCHES_SCHEMA = 'matchesSchema';

/** The field may be left out. Unlike `@IsOptional()`, it does not let `null` through. */
export function MayBeOmitted(): PropertyDecorator {
  return ValidateIf((_, value) => value !== undefined);
}

/** The name of a dataset, a model, an alias or a plot. */
export function IsName(options: ApiPropertyOptions = {}): PropertyDecorator {
  return applyDecorators(
    Matches(namePattern, { message: NAME_RULE }),
    ApiProperty({ type: String, pattern: namePattern.source, ...options }),
  );
}

export function IsRef(options: ApiPropertyOptions = {}): PropertyDecorator {
  const description = 'A version, an alias or `latest`.';
  return applyDecorators(
    Matches(refPattern, { message: 'must be a version such as 20261221T111147.123Z, an alias or latest' }),
    ApiProperty({ type: String, pattern: refPattern.source, description, ...options }),
  );
}

const flags = new Map<unknown, boolean>([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

export const parseFlag = (text: unknown): boolean | undefined => flags.get(text);

/** `true` or `false` in a query string. */
export function IsFlag(): PropertyDecorator {
  return applyDecorators(
    Transform(({ value }: { value: unknown }) => parseFlag(value) ?? value),
    IsBoolean({ message: 'must be true or false' }),
  );
}

/** A whole number in a query string. */
export function IsQueryInt(min: number, max = Number.MAX_SAFE_INTEGER): PropertyDecorator {
  return applyDecorators(
    Type(() => Number),
    IsInt(),
    Min(min),
    Max(max),
  );
}

export function IsNested(type: () => new () => object): PropertyDecorator {
  return applyDecorators(IsObject(), ValidateNested(), Type(type));
}

/** A rule that class-validator lacks. `message` follows the field's name. */
export function Satisfies<Value>(holds: (value: Value) => boolean, message: string): PropertyDecorator {
  return ValidateBy({ name: message, validator: { validate: holds, defaultMessage: () => message } });
}

/** For a value that is stored with a job as it was sent, and whose schema the job's own code therefore has. */
export function MatchesSchema(schema: z.ZodType): PropertyDecorator {
  const validate = (value: unknown): boolean => schema.safeParse(value).success;
  return ValidateBy(
    { name: MATCHES_SCHEMA, validator: { validate, defaultMessage: () => 'is not valid' } },
    { context: { schema } },
  );
}
