import { InvalidInput, messageOf, TooLarge } from './errors';
import type { Limits } from './settings';

const [
  QUOTE,
  BACKSLASH,
  OPEN_ARRAY,
  CLOSE_ARRAY,
  OPEN_OBJECT,
  CLOSE_OBJECT,
  ZERO,
  NINE,
  POINT,
  COMMA,
  COLON,
] = Buffer.from('"\\[]{}09.,:');
/** An integer with fewer digits is always exact as a double. */
const LONG_DIGITS = 16;

/** A field's name takes about as long to check as this many values. */
const VALUES_PER_FIELD = 4;

/** How many values there may be in all, and how many objects or arrays in one list. */
interface Bounds {
  values?: number;
  rows?: number;
  tooMany?: () => Error;
}

export const tooManyRows = ({ rows }: Limits): Error =>
  new TooLarge(
    `A request may have ${rows} rows (TIPJAR_MAX_ROWS). Send fewer at a time, or score a file with POST /v1/models/{name}/scorings.`,
  );

/**
 * Checks the depth and the bounds before parsing, since a few megabytes of `[` would parse into far more memory than they take.
 * Tells whether there may be an integer that a double cannot hold.
 */
function scan(
  json: Buffer,
  maxDepth: number,
  { values = Infinity, rows = Infinity, tooMany }: Bounds = {},
): boolean {
  let [depth, digits, hasLongInteger] = [0, 0, false];
  // For each depth near the top: the objects and arrays that have been opened there, within the current one.
  const siblings = [0, 0, 0, 0, 0];
  for (let i = 0; i < json.length; i++) {
    const byte = json[i];
    if (byte >= ZERO && byte <= NINE) {
      if (++digits === LONG_DIGITS && json[i - digits] !== POINT) hasLongInteger = true;
      continue;
    }
    digits = 0;
    if (byte === QUOTE) {
      while (++i < json.length && json[i] !== QUOTE) if (json[i] === BACKSLASH) i++;
    } else if (byte === COMMA) {
      if (--values < 0) throw tooMany!();
    } else if (byte === COLON) {
      if ((values -= VALUES_PER_FIELD) < 0) throw tooMany!();
    } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      if (--values < 0) throw tooMany!();
      if (depth >= 0 && depth < 4) {
        if (++siblings[depth] > rows) throw tooMany!();
        siblings[depth + 1] = 0;
      }
      if (++depth > maxDepth)
        throw new TooLarge(`The JSON is nested more than ${maxDepth} levels deep (TIPJAR_MAX_JSON_DEPTH).`);
    }
  }
  return hasLongInteger;
}

function textOf(json: Buffer): string {
  const text = json.toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

function parseText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InvalidInput(`The body is not valid JSON: ${messageOf(error)}.`);
  }
}

export function parseJson(json: Buffer, limits: Limits): unknown {
  if (json.length === 0) return undefined;
  scan(json, limits.jsonDepth);
  return parseText(textOf(json));
}

const MIN_REQUEST_VALUES = 20_000;
export const MAX_REQUEST_BYTES = 4 * 2 ** 20;

export const requestTooLarge = (): Error =>
  new TooLarge(`The body is larger than ${MAX_REQUEST_BYTES} bytes, which no request to this route needs.`);

/** For a body that describes a request. Its longest lists are of blobs and of columns, and checking each value takes time. */
export function parseRequestJson(json: Buffer, limits: Limits): unknown {
  if (json.length === 0) return undefined;
  if (json.length > MAX_REQUEST_BYTES) throw requestTooLarge();
  const values = Math.max(MIN_REQUEST_VALUES, limits.files + 5 * limits.columns);
  const tooMany = (): Error =>
    new TooLarge(
      `The body has more than ${values} values, or ${Math.floor(values / (VALUES_PER_FIELD + 1))} fields, which no request to this route needs.`,
    );
  scan(json, limits.jsonDepth, { values, tooMany });
  return parseText(textOf(json));
}

/** Strings, to be skipped even if they never end, then the values that `JSON.parse` would refuse or round. */
const inexactTokens = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/gs;

/** JSON as Python writes it, made strict: NaN becomes null, and Infinity and an integer too long for a double text. */
export function toStrictJson(text: string): string {
  return text.replace(inexactTokens, (token) => {
    if (token === 'NaN') return 'null';
    return token[0] === '"' || Number.isSafeInteger(Number(token)) ? token : `"${token}"`;
  });
}

/** For a body of rows, in which NaN is a missing value and a long identifier must keep every digit. */
export function parseRowsJson(json: Buffer, limits: Limits): unknown {
  if (json.length === 0) return undefined;
  // A list of tensors or of columns is no list of rows. The exact count follows the parsing.
  const hasLongInteger = scan(json, limits.jsonDepth, {
    rows: limits.rows + limits.columns,
    tooMany: () => tooManyRows(limits),
  });
  const text = textOf(json);
  try {
    if (!hasLongInteger) return JSON.parse(text);
  } catch {
    // Tried again below.
  }
  return parseText(toStrictJson(text));
}
