import { readFile } from 'node:fs/promises';
import { asDiskFull, messageOf, TipjarError } from '../errors';
import {
  PIECE_BYTES,
  type InputFile,
  type InputPiece,
  type Interim,
  type Reply,
  type TaskMessage,
} from './task-messages';

const WATCH_MILLISECONDS = 20;

/** `process.exit` would wait for DuckDB's threads to finish their work. */
function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

/** A task's way to its large inputs and outputs. */
export interface TaskIo {
  /** One at a time. */
  read(name: string): Promise<Buffer>;
  /** With `whole`, the parent gets it as one piece. */
  write(bytes: Buffer, options?: { whole?: boolean }): Promise<void>;
}

const send = (message: Interim): Promise<void> =>
  new Promise((resolve) => process.send?.(message, () => resolve()));

let onPiece: ((message: InputPiece | InputFile) => void) | undefined;

const io: TaskIo = {
  read(wants) {
    const pieces: Uint8Array[] = [];
    return new Promise((resolve) => {
      onPiece = (message) => {
        if ('path' in message) resolve(readFile(message.path));
        else if (pieces.push(message.piece) && message.isLast) resolve(Buffer.concat(pieces.splice(0)));
      };
      void send({ wants });
    });
  },
  async write(bytes, { whole } = {}) {
    const step = whole ? bytes.length : PIECE_BYTES;
    for (let at = 0; at < bytes.length; at += step) await send({ piece: bytes.subarray(at, at + step) });
  },
};

/** The child's side of a `TaskRunner`: answers each task with `handle`, and ends with its parent. With `keepsState`, what it holds between tasks is needed, and is no reason to retire it. */
export function serveTasks<Task, Result>(
  handle: (task: Task, io: TaskIo) => Promise<Result>,
  { keepsState = false } = {},
): void {
  const atRest = process.memoryUsage.rss();
  const used = (): number => process.memoryUsage.rss() - atRest;
  const reply = (message: Reply<Result>, then = (): void => {}): unknown => process.send?.(message, then);

  async function answer({ task, memoryBytes }: TaskMessage<Task>): Promise<void> {
    // DuckDB's own limit covers its buffers only: one long string or list goes straight past it.
    const watch = setInterval(() => {
      if (used() > memoryBytes) reply({ outcome: 'out-of-memory' }, die);
    }, WATCH_MILLISECONDS);
    const spent = (): boolean => !keepsState && used() > memoryBytes / 4;
    try {
      reply({ outcome: 'done', result: await handle(task, io), spent: spent() });
    } catch (thrown) {
      const error = asDiskFull(thrown) ?? thrown;
      const message = messageOf(error);
      const { kind, errors } =
        error instanceof TipjarError ? error : { kind: 'internal' as const, errors: undefined };
      if (message.startsWith('Out of Memory Error')) reply({ outcome: 'out-of-memory' });
      else reply({ outcome: 'failed', kind, message, errors, spent: spent() });
    } finally {
      clearInterval(watch);
    }
  }

  process.on('message', (message: TaskMessage<Task> | InputPiece | InputFile) =>
    'task' in message ? void answer(message) : onPiece?.(message),
  );
  process.on('disconnect', die);
}
