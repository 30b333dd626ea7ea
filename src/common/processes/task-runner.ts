import { Busy, TipjarError, Unavailable, Unprocessable } from '../errors';
import { CallerLeft, Semaphore } from '../semaphore';
import type { Limits } from '../settings';
import { memoryBudget } from './memory-budget';
import { ProcessPool } from './process-pool';
import { TaskProcess, type Attachments, type TaskOutcome } from './task-process';

/** What a task claims of the memory budget: its process, and its input several times over. */
const [PROCESS_BYTES, COPIES_OF_INPUT] = [112 * 2 ** 20, 5];
const MEMORY_WAIT_MS = 30_000;
const WAITING_PER_PROCESS = 32;
/** A task that holds more never waits in a burst, since many such would hold much memory. */
export const MAX_BURST_BYTES = 2 ** 20;

/** The bounds on one kind of task, each with what a caller is told on meeting it. */
export interface TaskLimits {
  concurrency: number;
  /** How many tasks may wait for a process for as long as it takes. More are refused, unless they fit in `burst`. */
  waiting: number;
  /** How many more may wait, and for how long. Many quick tasks that come at once are no overload. */
  burst?: { tasks: number; seconds: number };
  seconds: number;
  memoryBytes: number;
  /** Whether its process answers for a loaded model, and so comes first in the memory budget. */
  isModel?: boolean;
  tooMany: string;
  tooSlow: string;
  tooLarge: string;
}

export type QueryLimits = Pick<Limits, 'querySeconds' | 'queryMemoryBytes' | 'queryConcurrency'>;

export function queryTaskLimits({
  queryConcurrency,
  querySeconds,
  queryMemoryBytes,
}: QueryLimits): TaskLimits {
  return {
    concurrency: queryConcurrency,
    waiting: WAITING_PER_PROCESS * queryConcurrency,
    seconds: querySeconds,
    memoryBytes: queryMemoryBytes,
    tooMany: 'Too many queries are waiting. Try again shortly, or raise TIPJAR_QUERY_CONCURRENCY.',
    tooSlow: `The query ran for more than ${querySeconds} s and was stopped. Narrow it, or raise TIPJAR_MAX_QUERY_SECONDS.`,
    tooLarge: `The query needed more than ${Math.round(queryMemoryBytes / 2 ** 20)} MiB of memory and was stopped. Narrow it, or raise TIPJAR_MAX_QUERY_MEMORY.`,
  };
}

const BATCH_SECONDS = 300;
const WAITING_PER_BATCH_PROCESS = 8;
const BATCH_BURST = { tasks: 256, seconds: 5 };

/** For work that is too much for the serving thread, and too little to be a job. */
export function batchTaskLimits({ batchConcurrency, batchMemoryBytes, explainSeconds }: Limits): TaskLimits {
  const seconds = Math.max(BATCH_SECONDS, 4 * explainSeconds);
  return {
    concurrency: batchConcurrency,
    waiting: WAITING_PER_BATCH_PROCESS * batchConcurrency,
    burst: BATCH_BURST,
    seconds,
    memoryBytes: batchMemoryBytes,
    tooMany: 'Too many large requests are waiting. Try again shortly, or raise TIPJAR_BATCH_CONCURRENCY.',
    tooSlow: `The request ran for more than ${seconds} s and was stopped. Ask for less at a time.`,
    tooLarge: `The request needed more than ${Math.round(batchMemoryBytes / 2 ** 20)} MiB of memory and was stopped. Ask for less at a time, or raise TIPJAR_MAX_BATCH_MEMORY.`,
  };
}

/** Runs a request's task in a child process, which is killed when the task passes a limit or its caller leaves. */
export class TaskRunner<Task, Result> {
  private readonly pool: ProcessPool<TaskProcess<Task, Result>>;
  private readonly semaphore: Semaphore;
  private closed = false;

  /** `entry` is the built file that calls `serveTasks`. */
  constructor(
    entry: string,
    private readonly limits: TaskLimits,
  ) {
    this.pool = new ProcessPool(() => new TaskProcess(entry, limits.memoryBytes), {
      kind: limits.isModel ? 'model' : 'task',
    });
    this.semaphore = new Semaphore(limits.concurrency);
  }

  get processIds(): number[] {
    return this.pool.processes.flatMap(({ id, reusable }) => (reusable && id ? [id] : []));
  }

  /** For a caller who would otherwise read a large request only to have it refused. */
  requireCapacity(): void {
    if (this.semaphore.waiting >= this.limits.waiting) throw new Busy(this.limits.tooMany);
  }

  async run(task: Task, signal: AbortSignal, attachments: Attachments = {}): Promise<Result> {
    const { tooSlow, tooLarge } = this.limits;
    if ((attachments.heldBytes ?? 0) > MAX_BURST_BYTES) this.requireCapacity();
    const deadline = performance.now() + MEMORY_WAIT_MS;
    const reply = await this.whenFree(signal, () =>
      this.runWithinBudget(task, signal, attachments, deadline),
    );
    if (reply.outcome === 'done') return reply.result;
    this.requireOpen();
    if (reply.outcome !== 'failed')
      throw new Unprocessable(reply.outcome === 'out-of-time' ? tooSlow : tooLarge);
    throw reply.kind === 'internal'
      ? new Error(reply.message)
      : new TipjarError(reply.kind, reply.message, reply.errors);
  }

  close(): void {
    this.closed = true;
    for (const process of this.pool.processes) void process.kill();
    void this.pool.close();
  }

  /** A task that others have crowded out waits for more memory and runs again, unless some of its answer has left. */
  private async runWithinBudget(
    task: Task,
    signal: AbortSignal,
    attachments: Attachments,
    deadline: number,
  ): Promise<TaskOutcome<Result>> {
    let [bytes, hasOutput] = [PROCESS_BYTES + COPIES_OF_INPUT * (attachments.heldBytes ?? 0), false];
    const output = (piece: Buffer): void => {
      hasOutput = true;
      attachments.output?.(piece);
    };
    for (;;) {
      if (attachments.prepare) await attachments.prepare();
      this.requireOpen();
      const { reply, killed } = await this.pool
        .use({ bytes, signal, deadline }, async (process, lease) => {
          if (signal.aborted) throw new CallerLeft();
          this.requireOpen();
          const reply = await process.run(task, this.limits.seconds, signal, { ...attachments, output });
          return { reply, killed: lease.killed };
        })
        .catch((error: unknown) => Promise.reject(signal.aborted ? new CallerLeft() : (error as Error)));
      if (!killed || reply.outcome !== 'out-of-memory') return reply;
      if (killed.wasAlone) throw new Unprocessable(memoryBudget.tooLarge('request'));
      if (hasOutput) throw memoryBudget.refusal();
      bytes = 2 * Math.max(bytes, killed.bytes);
    }
  }

  private async whenFree<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    const { waiting, burst, tooMany } = this.limits;
    if (this.semaphore.waiting < waiting) return this.semaphore.run(signal, work);
    if (!burst || this.semaphore.waiting >= waiting + burst.tasks) throw new Busy(tooMany);
    const deadline = AbortSignal.timeout(1000 * burst.seconds);
    return this.semaphore.run(AbortSignal.any([signal, deadline]), work).catch((error: unknown) => {
      throw error instanceof CallerLeft && deadline.aborted && !signal.aborted ? new Busy(tooMany) : error;
    });
  }

  private requireOpen(): void {
    if (this.closed) throw new Unavailable('The service is stopping. Send the request again.');
  }
}
