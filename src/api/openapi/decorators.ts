import { ApiExtension, DECORATORS } from '@nestjs/swagger';
import type { ErrorStatus } from '../http/problems';
import type { JsonSchema } from './schemas';

export interface MediaType {
  schema: JsonSchema;
  examples?: Record<string, { value: unknown }>;
}

/** A body with a schema for each media type, which `@ApiBody` cannot say. Swagger UI opens on the first. */
export function ApiBodyTypes(content: Record<string, MediaType>): MethodDecorator {
  return ApiExtension('x-body-types', content);
}

/** The problems that a route can answer with, beyond those that follow from its scope and its inputs. Several uses add up. */
export function ApiProblems(...statuses: ErrorStatus[]): MethodDecorator {
  // `@ApiExtension` keeps only the first value of a key.
  return (_target, _key, { value }) => {
    const route = value as object;
    const earlier = Reflect.getMetadata(DECORATORS.API_EXTENSION, route) as
      { 'x-problems'?: ErrorStatus[] } | undefined;
    const problems = [...(earlier?.['x-problems'] ?? []), ...statuses];
    Reflect.defineMetadata(DECORATORS.API_EXTENSION, { ...earlier, 'x-problems': problems }, route);
  };
}

/** A response's headers, each with what it holds. */
export function textHeaders(
  descriptions: Record<string, string>,
): Record<string, { description: string; schema: { type: string } }> {
  return Object.fromEntries(
    Object.entries(descriptions).map(([name, description]) => [
      name,
      { description, schema: { type: 'string' } },
    ]),
  );
}
