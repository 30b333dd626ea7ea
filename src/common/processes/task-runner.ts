import { type ChildProcess, fork } from 'node:child_process';
import { constants, setPriority } from 'node:os';
import { Busy, TipjarError, Unavailable, Unprocessable } from '../errors';
import type { Limits } from '../settings';
import type { Reply, TaskMessage } from './task-messages';
import { CallerLeft, Semaphore } from '../semaphore';

const MiB = 2 ** 20;
const IDLE_MILLISECONDS = 120_000;
const WAITING_PER_PROCESS = 32;

export type PoolLimits = Pick<Limits, 'querySeconds' | 'queryMemoryBytes' | 'queryConcurrency'>;

/**
 * Runs tasks in child processes, one task at a time in each. A process stays warm between tasks,
 * and is killed when its task passes a limit or its caller gives up. The child calls `serveTasks`.
 */
export class ProcessPool<Task, Result> {
  private readonly living = new Set<ChildProcess>();
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();
  private readonly semaphore: Semaphore;
  private closed = false;

  constructor(
    private readonly entry: string,
    private readonly limits: PoolLimits,
  ) {
    this.semaphore = new Semaphore(limits.queryConcurrency);
  }

  get processIds(): number[] {
    return [...this.living].flatMap((child) => child.pid ?? []);
  }

  async run(task: Task, signal: AbortSignal): Promise<Result> {
    if (this.semaphore.waiting >= WAITING_PER_PROCESS * this.limits.queryConcurrency) {
      throw new Busy('Too many queries are waiting. Try again shortly, or raise TIPJAR_QUERY_CONCURRENCY.');
    }
    return this.semaphore.pass(signal, async () => {
      const child = this.take();
      let reusable = false;
      try {
        const reply = await this.ask(child, task, signal);
        if (reply.outcome === 'out-of-memory') throw this.outOfMemory();
        reusable = !reply.spent;
        if (reply.outcome === 'done') return reply.result;
        throw reply.kind === 'internal'
          ? new Error(reply.message)
          : new TipjarError(reply.kind, reply.message);
      } finally {
        if (reusable) this.rest(child);
        else this.end(child);
      }
    });
  }

  close(): void {
    this.closed = true;
    for (const child of this.living) this.end(child);
  }

  private take(): ChildProcess {
    if (this.closed) throw new Unavailable('The service is stopping. Send the query again.');
    for (const [child, timer] of this.idle) {
      clearTimeout(timer);
      this.idle.delete(child);
      return child;
    }
    return this.start();
  }

  private start(): ChildProcess {
    const heapMiB = Math.max(128, Math.ceil(this.limits.queryMemoryBytes / MiB));
    const child = fork(this.entry, {
      env: { TZ: 'UTC' },
      execArgv: [`--max-old-space-size=${heapMiB}`],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    this.living.add(child);
    child.on('exit', () => this.end(child)).on('error', () => this.end(child));
    try {
      if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // Refused when the service itself runs at a lower priority than that.
    }
    return child;
  }

  private ask(child: ChildProcess, task: Task, signal: AbortSignal): Promise<Reply<Result>> {
    let release = (): void => {};
    return new Promise<Reply<Result>>((resolve, reject) => {
      const left = (): void => reject(new CallerLeft());
      // V8 aborts, and the kernel kills, a process that outgrows its memory between two looks at it.
      const died = (code: number | null): void => {
        if (this.closed) reject(new Unavailable('The service is stopping. Send the query again.'));
        else reject(code === 1 ? new Error(`${this.entry} could not start.`) : this.outOfMemory());
      };
      const timer = setTimeout(() => reject(this.outOfTime()), this.limits.querySeconds * 1000);
      signal.addEventListener('abort', left);
      child.on('message', resolve).on('exit', died).on('error', reject);
      release = () => {
        clearTimeout(timer);
        signal.removeEventListener('abort', left);
        child.off('message', resolve).off('exit', died).off('error', reject);
      };
      child.send({ task, memoryBytes: this.limits.queryMemoryBytes } satisfies TaskMessage<Task>);
    }).finally(() => release());
  }

  private rest(child: ChildProcess): void {
    if (this.living.has(child))
      this.idle.set(
        child,
        setTimeout(() => this.end(child), IDLE_MILLISECONDS),
      );
  }

  private end(child: ChildProcess): void {
    clearTimeout(this.idle.get(child));
    this.idle.delete(child);
    this.living.delete(child);
    child.kill('SIGKILL');
  }

  private outOfTime(): Error {
    return new Unprocessable(
      `The query ran for more than ${this.limits.querySeconds} s and was stopped. Narrow it, or raise TIPJAR_MAX_QUERY_SECONDS.`,
    );
  }

  private outOfMemory(): Error {
    return new Unprocessable(
      `The query needed more than ${Math.round(this.limits.queryMemoryBytes / MiB)} MiB of memory and was stopped. Narrow it, or raise TIPJAR_MAX_QUERY_MEMORY.`,
    );
  }
}
