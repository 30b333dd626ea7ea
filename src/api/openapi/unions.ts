import type { JsonSchema } from './schemas';

interface ObjectSchema {
  properties?: Record<string, { const?: unknown }>;
  required?: string[];
}

const pascalCase = (text: string): string =>
  text.replace(/(?:^|[\W_]+)(\w)/g, (_, letter: string) => letter.toUpperCase());

/** A member of a union is known by its `kind`, or else by the first field that it requires. */
function labelOf({ properties, required = [] }: ObjectSchema): string | undefined {
  const kind = properties?.kind?.const;
  return properties && (typeof kind === 'string' ? kind : required[0]);
}

/**
 * Gives each object in a named union a name of its own, such as `PredictRequestRows`. Client generators would
 * number them, and openapi-python-client drops one that has an object inside it.
 */
export function nameUnionMembers(schemas: Record<string, JsonSchema>): void {
  for (const [union, schema] of Object.entries(schemas)) {
    const members = (schema.anyOf ?? schema.oneOf ?? []) as JsonSchema[];
    members.forEach((member, position) => {
      const label = labelOf(member);
      const name = label && union + pascalCase(label);
      if (!name || name in schemas) return;
      schemas[name] = member;
      members[position] = { $ref: `#/components/schemas/${name}` };
    });
  }
}
