import { validateSync, ValidationTypes, type ValidationError } from 'class-validator';
import type { z } from 'zod';
import { quote, type FieldError } from '../../common/errors';
import { fieldErrors, unknownField } from '../../common/validate';
import { MATCHES_SCHEMA } from './decorators';

const EACH = 'each value in ';
const MAX_ITEMS_CHECKED = 2000;

/** class-validator blames a whole array for one bad item. */
function faultyItems({ target, property, value }: ValidationError, field: string): FieldError[] {
  const Dto = target!.constructor as new () => object;
  const check = (item: unknown): ValidationError | undefined =>
    validateSync(Object.assign(new Dto(), { [property]: [item] })).find(
      (error) => error.property === property,
    );
  return (value as unknown[]).slice(0, MAX_ITEMS_CHECKED).flatMap((item, index) => {
    const [text] = Object.values(check(item)?.constraints ?? {});
    return text ? [fieldError(`${field}.${index}`, property, text)] : [];
  });
}

/** class-validator begins a message with the bare name of the property. */
function fieldError(field: string, property: string, text: string): FieldError {
  const rule = text
    .replace(EACH, '')
    .replace(new RegExp(`^${property} `), '')
    .replace(/ conforming to.*/, '');
  return { field, message: `${quote(field)} ${rule}.` };
}

function describe(error: ValidationError, outer: string[]): FieldError[] {
  const { property, constraints = {}, contexts, children = [] } = error;
  const value: unknown = error.value;
  const path = [...outer, property];
  const field = path.join('.');
  const [first] = Object.entries(constraints);
  if (!first) return toFieldErrors(children, path);
  const [constraint, text] = first;
  if (constraint === ValidationTypes.WHITELIST) return [unknownField(field)];
  if (value === undefined) return [{ field, message: `${quote(field)} is required.` }];
  if (constraint === MATCHES_SCHEMA) {
    const { schema } = contexts![constraint] as { schema: z.ZodType };
    return fieldErrors(schema.safeParse(value).error!, field, path);
  }
  const items = text.startsWith(EACH) && Array.isArray(value) ? faultyItems(error, field) : [];
  return items.length > 0 ? items : [fieldError(field, property, text)];
}

/** One entry for each faulty field, named by its path in the request, such as `split.seed` or `features.2`. */
export function toFieldErrors(errors: ValidationError[], outer: string[] = []): FieldError[] {
  return errors.flatMap((error) => describe(error, outer));
}
