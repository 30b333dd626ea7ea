import type { z } from 'zod';
import { InvalidInput, quote, type FieldError } from './errors';

const MAX_ERRORS = 20;

function describe(issue: z.core.$ZodIssue, whole: string, outer: PropertyKey[] = []): FieldError[] {
  const path = [...outer, ...issue.path].map(String);
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.slice(0, MAX_ERRORS).map((key) => unknownField([...path, key].join('.')));
  }
  if (issue.code === 'invalid_union' && issue.errors.length > 0) {
    // Of several allowed shapes, the one with the fewest faults below its top is most likely what was meant.
    const distance = (faults: z.core.$ZodIssue[]): number =>
      faults.reduce(
        (sum, fault) => sum + (fault.path.length || fault.code === 'unrecognized_keys' ? 1 : 100),
        0,
      );
    const [nearest] = issue.errors.toSorted((a, b) => distance(a) - distance(b));
    return nearest.flatMap((fault) => describe(fault, whole, path));
  }
  const field = path.join('.') || whole;
  const subject = path.length ? quote(field) : `The ${whole}`;
  if (issue.code === 'invalid_type' && issue.message.endsWith('received undefined')) {
    return [{ field, message: `${subject} is required.` }];
  }
  return [{ field, message: `${subject}${/^[a-z]/.test(issue.message) ? ' ' : ': '}${issue.message}.` }];
}

/** The faults that a schema finds in a value, which is at `path` in the request. */
export function fieldErrors(error: z.ZodError, whole: string, path: string[] = []): FieldError[] {
  return error.issues.slice(0, MAX_ERRORS).flatMap((issue) => describe(issue, whole, path));
}

/** One error for a request's first faults. */
export function invalidFields(all: FieldError[]): InvalidInput {
  const errors = all.slice(0, MAX_ERRORS);
  return new InvalidInput(errors.map(({ message }) => message).join(' '), errors);
}

export function unknownField(field: string): FieldError {
  return { field, message: `${quote(field)} is not known here. Check its spelling against /docs.` };
}

/** Parses what a caller sent, or throws an error that names each faulty field. `whole` names all of it. */
export function validate<T>(schema: z.ZodType<T>, value: unknown, whole: string): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw invalidFields(fieldErrors(parsed.error, whole));
}
