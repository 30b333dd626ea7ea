import { runInTurns } from './turns';

/** This many take about a millisecond to parse. */
const CHUNK_BYTES = 2 ** 16;

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

type Container = unknown[] | Record<string, unknown>;

/**
 * Looks about `chunkBytes` ahead of a member's start. Gives the `end` of the last whole member there, which is a comma or the
 * closing bracket. If even the first is longer, gives the opening bracket of that `child`.
 */
function findCut(bytes: Buffer, start: number, chunkBytes: number): { end: number } | { child: number } {
  let [depth, end, child] = [0, -1, -1];
  for (let at = start; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      if (depth++ === 0) child = at;
    } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
      if (depth-- === 0) return { end: at };
    } else if (byte === COMMA && depth === 0) end = at;
    if (at - start < chunkBytes) continue;
    if (end >= 0) return { end };
    if (depth > 0) return { child };
  }
  throw new SyntaxError('A bracket is not closed.');
}

/** Not by assignment, which would take the key `__proto__` for the object's prototype. */
function addMembers(container: Container, members: Container): void {
  if (Array.isArray(container)) for (const item of members as unknown[]) container.push(item);
  else Object.defineProperties(container, Object.getOwnPropertyDescriptors<object>(members));
}

/** Hands the members of the array or object at `start` to `JSON.parse`, a chunk at each step. */
function* parseContainer(
  bytes: Buffer,
  start: number,
  chunkBytes: number,
): Generator<void, { value: Container; after: number }> {
  const [open, close] = bytes[start] === OPEN_ARRAY ? '[]' : '{}';
  const parse = (members: string): Container => JSON.parse(open + members + close) as Container;
  const value = parse('');
  for (let at = start + 1; ;) {
    yield;
    const cut = findCut(bytes, at, chunkBytes);
    const members = parse(
      'end' in cut ? bytes.toString('utf8', at, cut.end) : `${bytes.toString('utf8', at, cut.child)} null`,
    );
    let end: number;
    if ('child' in cut) {
      const child = yield* parseContainer(bytes, cut.child, chunkBytes);
      Reflect.set(members, Object.keys(members)[0], child.value);
      end = child.after;
    } else end = cut.end;
    addMembers(value, members);

    const isLast = bytes[end] === close.charCodeAt(0);
    const isEmpty = (Array.isArray(members) ? members : Object.keys(members)).length === 0;
    if (isEmpty ? !isLast || at > start + 1 : !isLast && bytes[end] !== COMMA)
      throw new SyntaxError('A comma is missing or out of place.');
    if (isLast) return { value, after: end + 1 };
    at = end + 1;
  }
}

/**
 * As `JSON.parse`, over several turns of the event loop for a long text that `JSON.stringify` wrote. json-ext's parser
 * would not do: it accepts some texts that are cut short.
 */
export async function parseInTurns(bytes: Buffer, chunkBytes = CHUNK_BYTES): Promise<unknown> {
  if (bytes.length > chunkBytes && (bytes[0] === OPEN_ARRAY || bytes[0] === OPEN_OBJECT)) {
    const parsed = await runInTurns(parseContainer(bytes, 0, chunkBytes)).catch(() => undefined);
    if (parsed?.after === bytes.length) return parsed.value;
  }
  // This also judges a text that is damaged, or spaced in another way.
  return JSON.parse(bytes.toString());
}
