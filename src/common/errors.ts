/** What went wrong, in the caller's terms. `api/http/problems.ts` gives each kind its status. */
export const errorKinds = [
  'invalid-input',
  'unauthenticated',
  'forbidden',
  'not-found',
  'conflict',
  'stale',
  'too-large',
  'unsupported-media',
  'unprocessable',
  'busy',
  'unavailable',
  'corrupt',
  'disk-full',
  'internal',
] as const;
export type ErrorKind = (typeof errorKinds)[number];

export interface FieldError {
  row?: number;
  field: string;
  message: string;
}

/** An error whose message is meant for the user: it names the cause and the remedy, and holds no secret. */
export class TipjarError extends Error {
  constructor(
    readonly kind: ErrorKind,
    message: string,
    readonly errors?: FieldError[],
  ) {
    super(message);
    this.name = new.target.name;
  }
}

function errorOfKind(kind: ErrorKind): new (message: string, errors?: FieldError[]) => TipjarError {
  return class extends TipjarError {
    constructor(message: string, errors?: FieldError[]) {
      super(kind, message, errors);
    }
  };
}

/** The request itself is wrong: a field, a parameter, a name. */
export class InvalidInput extends errorOfKind('invalid-input') {
  static about(field: string, message: string): InvalidInput {
    return new InvalidInput(message, [{ field, message }]);
  }
}
export class Unauthenticated extends errorOfKind('unauthenticated') {}
export class Forbidden extends errorOfKind('forbidden') {}
export class NotFound extends errorOfKind('not-found') {}
/** Its message also lists what does exist, which only a caller who may read is told. */
export class NotFoundAmong extends NotFound {
  constructor(
    readonly brief: string,
    others: string,
  ) {
    super(`${brief} ${others}`);
  }
}
export class Conflict extends errorOfKind('conflict') {}
/** An `If-Match` no longer holds. */
export class Stale extends errorOfKind('stale') {}
export class TooLarge extends errorOfKind('too-large') {}
export class UnsupportedMedia extends errorOfKind('unsupported-media') {}
/** The request is well formed, but its data cannot be used: an unreadable file, no rows, one class. */
export class Unprocessable extends errorOfKind('unprocessable') {}
/** Too many requests or jobs; the same request will work later. */
export class Busy extends errorOfKind('busy') {}
/** Storage or the queue cannot be reached. */
export class Unavailable extends errorOfKind('unavailable') {}
/** Something stored fails its checksum or its schema. */
export class Corrupt extends errorOfKind('corrupt') {}

/** The same request will work once space has been freed. */
export class DiskFull extends errorOfKind('disk-full') {
  constructor() {
    super(
      "The disk that holds tipjar's data folder is full. Nothing that was stored is lost. Delete datasets, models or scorings that you no longer need, or free space on that disk, and try again.",
    );
  }
}

/** Recognises a full disk in an error of Node's or of DuckDB's. */
export function asDiskFull(error: unknown): DiskFull | undefined {
  const isFull = /^(ENOSPC|EDQUOT):|: (No space left on device|Disk quota exceeded)/.test(messageOf(error));
  return isFull ? new DiskFull() : undefined;
}

/** For `catch`, where one damaged thing must not take the others down. */
export function undefinedIfCorrupt(error: unknown): undefined {
  if (error instanceof Corrupt) return undefined;
  throw error;
}

export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

/** Users' text for a message: quoted, on one line, and cut if long. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

/** `"a", "b", "c" and 2 more`. */
export function quoteAll(texts: readonly string[], most = 30): string {
  const shown = texts.slice(0, most).map(quote).join(', ');
  return texts.length > most ? `${shown} and ${texts.length - most} more` : shown;
}
