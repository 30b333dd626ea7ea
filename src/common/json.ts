import { InvalidInput, messageOf, TooLarge } from './errors';
import type { Limits } from './settings';

const [QUOTE, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

/** Checked before parsing, since a few megabytes of `[` would parse into far more memory than they take. */
function requireDepth(json: Buffer, most: number): void {
  let depth = 0;
  for (let i = 0; i < json.length; i++) {
    const byte = json[i];
    if (byte === QUOTE) {
      while (++i < json.length && json[i] !== QUOTE) if (json[i] === BACKSLASH) i++;
    } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) depth--;
    else if ((byte === OPEN_ARRAY || byte === OPEN_OBJECT) && ++depth > most) {
      throw new TooLarge(`The JSON is nested more than ${most} levels deep (TIPJAR_MAX_JSON_DEPTH).`);
    }
  }
}

export function parseJson(json: Buffer, limits: Limits): unknown {
  if (json.length === 0) return undefined;
  requireDepth(json, limits.jsonDepth);
  const text = json.toString();
  try {
    return JSON.parse(text.charCodeAt(0) === 0xfeff ? text.slice(1) : text);
  } catch (error) {
    throw new InvalidInput(`The body is not valid JSON: ${messageOf(error)}.`);
  }
}
