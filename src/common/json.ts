import { InvalidInput, messageOf, TooLarge } from './errors';
import type { Limits } from './settings';

const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT, ZERO, NINE, POINT] =
  Buffer.from('"\\[]{}09.');
/** An integer with fewer digits is always exact as a double. */
const LONG_DIGITS = 16;

/**
 * Checks the depth before parsing, since a few megabytes of `[` would parse into far more memory than they take.
 * Tells whether there may be an integer that a double cannot hold.
 */
function scan(json: Buffer, maxDepth: number): boolean {
  let [depth, digits, hasLongInteger] = [0, 0, false];
  for (let i = 0; i < json.length; i++) {
    const byte = json[i];
    if (byte >= ZERO && byte <= NINE) {
      if (++digits === LONG_DIGITS && json[i - digits] !== POINT) hasLongInteger = true;
      continue;
    }
    digits = 0;
    if (byte === QUOTE) {
      while (++i < json.length && json[i] !== QUOTE) if (json[i] === BACKSLASH) i++;
    } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    else if ((byte === OPEN_ARRAY || byte === OPEN_OBJECT) && ++depth > maxDepth) {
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
  const hasLongInteger = scan(json, limits.jsonDepth);
  const text = textOf(json);
  try {
    if (!hasLongInteger) return JSON.parse(text);
  } catch {
    // Tried again below.
  }
  return parseText(toStrictJson(text));
}
