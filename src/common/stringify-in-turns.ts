import { stringifyChunked } from '@discoveryjs/json-ext';
import { concatInTurns, inTurns } from './turns';

/** Each of these takes a millisecond or two to write. */
const CHUNK_BYTES = 2 ** 16;
const MAX_SMALL_VALUES = 25_000;
/** A text counts as one more value for each so many characters. */
const VALUE_CHARACTERS = 32;

/** Stops counting once it is past the limit. */
function countValues(value: unknown, limit: number): number {
  if (typeof value === 'string') return 1 + value.length / VALUE_CHARACTERS;
  if (typeof value !== 'object' || value === null) return 1;
  let count = 1;
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    if (count > limit) break;
    count += countValues(child, limit - count);
  }
  return count;
}

/** Whether `JSON.stringify` would hold the thread for more than a few milliseconds. */
export const isLarge = (value: object): boolean => countValues(value, MAX_SMALL_VALUES) > MAX_SMALL_VALUES;

const chunksOf = (value: object): Iterable<string> => stringifyChunked(value, { highWaterMark: CHUNK_BYTES });

/** The text that `JSON.stringify` gives, in chunks that each end between two tokens. */
export function jsonChunks(value: object): Iterable<string> {
  return isLarge(value) ? chunksOf(value) : [JSON.stringify(value)];
}

/** As `JSON.stringify`, in UTF-8. A large value is written over several turns of the event loop. */
export async function stringifyInTurns(value: object): Promise<Buffer> {
  return isLarge(value) ? stringifyLarge(value) : Buffer.from(JSON.stringify(value));
}

/** As `stringifyInTurns`, for a value that is known to be large. */
export async function stringifyLarge(value: object): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const text of inTurns(chunksOf(value))) chunks.push(Buffer.from(text));
  return concatInTurns(chunks);
}
