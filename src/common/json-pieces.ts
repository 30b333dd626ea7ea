type Container = unknown[] | Record<string, unknown>;
type Path = (string | number)[];

/** The way to an array or an object, and more of its contents. */
type Piece = [path: Path, contents: Container];

const PIECE_VALUES = 25_000;
/** A text counts as one more value for each so many characters. */
const VALUE_CHARACTERS = 32;

const isContainer = (value: unknown): value is Container => typeof value === 'object' && value !== null;

/** Stops counting once it is past the limit. */
function countValues(value: unknown, limit: number): number {
  if (typeof value === 'string') return 1 + value.length / VALUE_CHARACTERS;
  if (!isContainer(value)) return 1;
  let count = 1;
  for (const child of Array.isArray(value) ? value : Object.values(value)) {
    if (count > limit) break;
    count += countValues(child, limit - count);
  }
  return count;
}

/** A child that is too large for one piece goes in empty, and the pieces after it fill it. */
function* piecesOf(container: Container, path: Path, limit: number): Iterable<Piece> {
  const isArray = Array.isArray(container);
  let [contents, count]: [Container, number] = [isArray ? [] : {}, 0];
  for (const [key, child] of isArray ? container.entries() : Object.entries(container)) {
    const own = countValues(child, limit);
    const isCut = own > limit && isContainer(child);
    const kept = isCut ? (Array.isArray(child) ? [] : {}) : child;
    if (Array.isArray(contents)) contents.push(kept);
    else contents[key] = kept;
    if ((count += own) <= limit) continue;
    yield [path, contents];
    [contents, count] = [isArray ? [] : {}, 0];
    if (isCut) yield* piecesOf(child, [...path, key], limit);
  }
  if (count > 0) yield [path, contents];
}

/** An object of any size as JSON texts that each parse in a few milliseconds. Its keys must come from a schema, not from users. */
export function* toJsonPieces(object: Record<string, unknown>, limit = PIECE_VALUES): Iterable<string> {
  for (const piece of piecesOf(object, [], limit)) yield JSON.stringify(piece);
}

/** Puts the object together again, a piece at each step. */
export function* fromJsonPieces(pieces: Iterable<Buffer>): Generator<void, unknown> {
  const object = {};
  for (const piece of pieces) {
    const [path, contents] = JSON.parse(piece.toString()) as Piece;
    const container = path.reduce<Container>((parent, key) => Reflect.get(parent, key) as Container, object);
    if (Array.isArray(container)) for (const item of contents as unknown[]) container.push(item);
    else Object.assign(container, contents);
    yield;
  }
  return object;
}
