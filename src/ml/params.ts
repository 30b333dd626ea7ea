import { InvalidInput, quote, quoteAll, type FieldError } from '../common/errors';
import type { Algorithm, Params, ParamSpec, ParamValue } from './algorithm';

function accepts(spec: ParamSpec, value: unknown): value is ParamValue {
  if (spec.type === 'boolean') return typeof value === 'boolean';
  if (spec.type === 'choice') return typeof value === 'string' && (spec.choices ?? []).includes(value);
  if (typeof value !== 'number' || !Number.isFinite(value)) return false;
  const { min = -Infinity, max = Infinity } = spec;
  const whole = spec.type === 'number' || Number.isSafeInteger(value);
  return whole && value <= max && (spec.exclusiveMin ? value > min : value >= min);
}

function expectation({ type, choices, min, max, exclusiveMin }: ParamSpec): string {
  if (type === 'boolean') return 'true or false';
  if (type === 'choice') return `one of ${quoteAll(choices ?? [])}`;
  const bounds = [];
  if (min !== undefined) bounds.push(exclusiveMin ? ` above ${min}` : ` of at least ${min}`);
  if (max !== undefined) bounds.push(` at most ${max}`);
  return `${type === 'integer' ? 'a whole number' : 'a number'}${bounds.join(' and')}`;
}

function shown(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : 'an object';
}

/** Throws one error for all the faults among `given`. `path` is where they stand in the request. */
export function checkParams(algorithm: Algorithm, given: [string, unknown][], path: string): void {
  const errors: FieldError[] = [];
  let hint = '';
  for (const [name, value] of given) {
    const spec = algorithm.params.find((candidate) => candidate.name === name);
    const field = `${path}.${name}`;
    if (!spec) {
      errors.push({ field, message: `${algorithm.name} has no parameter ${quote(name)}.` });
      hint = ` Its parameters are ${quoteAll(algorithm.params.map((known) => known.name))}.`;
    } else if (!accepts(spec, value)) {
      errors.push({ field, message: `${name} must be ${expectation(spec)}, not ${shown(value)}.` });
    }
  }
  if (errors.length === 0) return;
  const messages = errors.slice(0, 5).map(({ message }) => message);
  throw new InvalidInput(messages.join(' ') + hint, errors.slice(0, 100));
}

/** Whether two sets of parameters are the same, but for those in `names`. */
export function differsOnlyIn(one: Params, other: Params, names: readonly string[]): boolean {
  return Object.keys({ ...one, ...other }).every((name) => names.includes(name) || one[name] === other[name]);
}

/** Whether two sets of parameters are the same, but that those in `sizes` may be smaller in `part`. */
export function differsOnlyInSize(whole: Params, part: Params, sizes: readonly string[]): boolean {
  return (
    differsOnlyIn(whole, part, sizes) &&
    sizes.every((name) => part[name] === whole[name] || part[name] <= whole[name])
  );
}

/** The given parameters, checked, with the defaults of the others. */
export function resolveParams(algorithm: Algorithm, given: Record<string, unknown>): Params {
  checkParams(algorithm, Object.entries(given), 'params');
  const params: Params = {};
  for (const spec of algorithm.params) {
    const value = Object.hasOwn(given, spec.name) ? (given[spec.name] as ParamValue) : spec.default;
    if (value !== undefined) params[spec.name] = value;
  }
  return params;
}
