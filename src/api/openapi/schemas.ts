import type { ApiPropertyOptions } from '@nestjs/swagger';
import { z } from 'zod';

export type JsonSchema = Record<string, unknown>;

const referenced = new Set<z.ZodType>();

/**
 * Refers to a zod schema by its `.meta({ id })`. Answers are mostly stored documents, which have such a schema, so
 * they are not described a second time as classes.
 */
export function refTo(schema: z.ZodType): { $ref: string } {
  const id = schema.meta()?.id;
  if (!id) throw new Error('A schema in the OpenAPI document needs .meta({ id }).');
  referenced.add(schema);
  return { $ref: `#/components/schemas/${id}` };
}

/** A DTO's property that is checked with `@MatchesSchema`. */
export function propertyOf(schema: z.ZodType, options: ApiPropertyOptions = {}): ApiPropertyOptions {
  return { allOf: [refTo(schema)], required: false, ...options } as ApiPropertyOptions;
}

export function pageOf(item: z.ZodType): JsonSchema {
  return {
    type: 'object',
    properties: {
      items: { type: 'array', items: refTo(item) },
      next: { type: ['string', 'null'], description: 'The cursor of the next page.' },
    },
    required: ['items', 'next'],
  };
}

export const binarySchema = { type: 'string', format: 'binary' };

/** Every schema that was referred to, and those that they refer to. Converting them is slow, so it waits until now. */
export function referencedSchemas(): Record<string, JsonSchema> {
  const { $defs } = z.toJSONSchema(z.union([...referenced]), {
    io: 'input',
    // zod bounds every integer by ±2^53, which would only clutter the document.
    override: ({ jsonSchema }) => {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      delete jsonSchema.id;
    },
  });
  const text = JSON.stringify($defs).replaceAll('"#/$defs/', '"#/components/schemas/');
  return JSON.parse(text) as Record<string, JsonSchema>;
}

/** Exclusive bounds as OpenAPI 3.1 writes them. @nestjs/swagger's types know only the flags of 3.0. */
export const above = (exclusiveMinimum: number): object => ({ exclusiveMinimum });
export const below = (exclusiveMaximum: number): object => ({ exclusiveMaximum });
