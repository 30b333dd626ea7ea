import type { ErrorKind, FieldError } from '../errors';

export interface TaskMessage<Task> {
  task: Task;
  memoryBytes: number;
}

/** Large inputs and outputs travel beside a task in pieces, so that no one message takes long to copy. */
export const PIECE_BYTES = 2 ** 20;

/** To the child: the next piece of the input that it asked for. */
export interface InputPiece {
  piece: Uint8Array;
  isLast: boolean;
}

/** An input that waits on disk. */
export interface InputFile {
  path: string;
  length: number;
}

/** From the child, while it works: a request for an input, or a piece of its output. */
export type Interim = { wants: string } | { piece: Buffer };

/** `spent` asks the pool to retire the process, which holds too much memory to give the next task its share. */
export type Reply<Result> =
  | { outcome: 'done'; result: Result; spent: boolean }
  | { outcome: 'failed'; kind: ErrorKind; message: string; errors?: FieldError[]; spent: boolean }
  | { outcome: 'out-of-memory' };

/** The watchdog's last words on standard error. V8's own, when its heap is full, hold them too. */
export const outOfMemory = 'out of memory';
