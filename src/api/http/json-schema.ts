import { z } from 'zod';

export type JsonSchema = Record<string, unknown>;

/** Every schema with a `.meta({ id })` that a route has mentioned, for the document's `components`. */
export const namedSchemas = new Map<string, JsonSchema>();

/** A zod schema in OpenAPI 3.1's terms, as a caller writes it. */
export function toJsonSchema(schema: z.ZodType): JsonSchema {
  const wrapped = z.toJSONSchema(z.object({ schema }), {
    io: 'input',
    // zod bounds every integer by ±2^53, which would only clutter the document.
    override: ({ jsonSchema }) => {
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      delete jsonSchema.id;
    },
  });
  const { properties, $defs = {} } = JSON.parse(
    JSON.stringify(wrapped).replaceAll('"#/$defs/', '"#/components/schemas/'),
  ) as { properties: { schema: JsonSchema }; $defs?: Record<string, JsonSchema> };
  for (const [id, definition] of Object.entries($defs)) namedSchemas.set(id, definition);
  return properties.schema;
}
