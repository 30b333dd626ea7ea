import { fork, type ChildProcess } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { CallerLeft } from '../semaphore';
import { frugalOptions } from './frugal';
import { memoryBudget } from './memory-budget';
import type { PooledProcess } from './process-pool';
import {
  PIECE_BYTES,
  type InputFile,
  type InputPiece,
  type Interim,
  type Reply,
  type TaskMessage,
} from './task-messages';

const MiB = 2 ** 20;

export type TaskOutcome<Result> = Reply<Result> | { outcome: 'out-of-time' };

/** The parent's side of a task. */
export interface Attachments {
  /** Fetches what the task needs, just before it starts. A cached file may have been evicted meanwhile. */
  prepare?(): Promise<unknown>;
  /** The size of what the task holds while it waits and reads when it runs, such as its request's body. */
  heldBytes?: number;
  input?(name: string): Uint8Array | InputFile;
  output?(piece: Buffer): void;
}

/** A child process that calls `serveTasks`. It has no environment, and so none of the service's secrets. */
export class TaskProcess<Task, Result> implements PooledProcess {
  reusable = true;
  private readonly child: ChildProcess;

  constructor(
    private readonly entry: string,
    private readonly memoryBytes: number,
  ) {
    const frugal = frugalOptions(memoryBudget.limit);
    this.child = fork(entry, {
      env: { TZ: 'UTC', ...frugal.env },
      execArgv: [`--max-old-space-size=${Math.max(128, Math.ceil(memoryBytes / MiB))}`, ...frugal.execArgv],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    const retire = (): void => void this.kill();
    this.child.on('exit', retire).on('error', retire);
    try {
      if (this.child.pid) setPriority(this.child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // Refused when the service itself runs at a lower priority than that.
    }
  }

  get id(): number | undefined {
    return this.child.pid;
  }

  /** A process that has not given a whole answer is not used again. */
  async run(
    task: Task,
    seconds: number,
    signal: AbortSignal,
    attachments: Attachments,
  ): Promise<TaskOutcome<Result>> {
    let outcome: TaskOutcome<Result> | undefined;
    try {
      return (outcome = await this.dispatch(task, seconds, signal, attachments));
    } finally {
      if (!outcome || !('spent' in outcome) || outcome.spent) this.reusable = false;
    }
  }

  kill(): Promise<void> {
    this.reusable = false;
    this.child.kill('SIGKILL');
    return Promise.resolve();
  }

  private sendInput(bytes: Uint8Array | InputFile, at: number): void {
    if ('path' in bytes) return void this.child.send(bytes, () => {});
    const isLast = at + PIECE_BYTES >= bytes.length;
    const message: InputPiece = { piece: bytes.subarray(at, at + PIECE_BYTES), isLast };
    this.child.send(
      message,
      (error) => error || isLast || setImmediate(() => this.sendInput(bytes, at + PIECE_BYTES)),
    );
  }

  private dispatch(
    task: Task,
    seconds: number,
    signal: AbortSignal,
    attachments: Attachments,
  ): Promise<TaskOutcome<Result>> {
    const { child, entry, memoryBytes } = this;
    let release = (): void => {};
    return new Promise<TaskOutcome<Result>>((resolve, reject) => {
      const left = (): void => reject(new CallerLeft());
      // V8 aborts, and the kernel kills, a process that outgrows its memory between two looks at it.
      const died = (code: number | null): void =>
        code === 1 ? reject(new Error(`${entry} could not start.`)) : resolve({ outcome: 'out-of-memory' });
      const timer = setTimeout(() => resolve({ outcome: 'out-of-time' }), seconds * 1000);
      const heard = (message: Reply<Result> | Interim): void => {
        if ('outcome' in message) resolve(message);
        else if ('piece' in message) attachments.output?.(message.piece);
        else this.sendInput(attachments.input!(message.wants), 0);
      };
      signal.addEventListener('abort', left);
      child.on('message', heard).on('exit', died).on('error', reject);
      release = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', left);
        child.off('message', heard).off('exit', died).off('error', reject);
      };
      child.send({ task, memoryBytes } satisfies TaskMessage<Task>);
    }).finally(() => release());
  }
}
