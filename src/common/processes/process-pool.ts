import { memoryBudget, type ChildProcessRef, type Claim, type Lease } from './memory-budget';

export interface PooledProcess extends ChildProcessRef {
  /** False once it has ended, holds much memory, or may have been left in a bad state. */
  readonly reusable: boolean;
}

export interface PoolOptions extends Pick<Claim, 'kind'> {
  /** Keep one process started while there is memory to spare, so that no task waits for one. */
  prestart?: boolean;
}

/** A process that has worked holds memory, and is ended once it has been idle this long. */
const IDLE_MS = 120_000;
const PRESTART_BYTES = 400 * 2 ** 20;

/** Lends child processes within the memory budget, one task at a time each, and keeps them warm between tasks. */
export class ProcessPool<Process extends PooledProcess> {
  private readonly idle = new Map<Process, NodeJS.Timeout | undefined>();
  private readonly busy = new Set<Process>();
  private closed = false;

  constructor(
    private readonly spawn: () => Process,
    private readonly options: PoolOptions,
  ) {
    this.prestart();
  }

  get processes(): Process[] {
    return [...this.idle.keys(), ...this.busy];
  }

  async use<Result>(
    claim: Omit<Claim, 'kind'>,
    task: (process: Process, lease: Lease) => Promise<Result>,
  ): Promise<Result> {
    const lease = await memoryBudget.acquire({ ...claim, kind: this.options.kind });
    let process: Process | undefined;
    try {
      this.busy.add((process = this.takeIdle() ?? this.spawn()));
      memoryBudget.assign(lease, process);
      return await task(process, lease);
    } finally {
      if (process) await this.takeBack(process);
      memoryBudget.release(lease);
      this.prestart();
    }
  }

  /** Processes that are busy end with their tasks. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.idle.keys()].map((process) => this.end(process)));
  }

  private takeIdle(): Process | undefined {
    for (const process of [...this.idle.keys()].reverse()) {
      if (process.reusable) return this.remove(process);
      void this.end(process);
    }
    return undefined;
  }

  private async takeBack(process: Process): Promise<void> {
    this.busy.delete(process);
    if (!process.reusable || this.closed) return this.end(process);
    this.keep(
      process,
      setTimeout(() => void this.end(process).then(() => this.prestart()), IDLE_MS),
    );
  }

  private prestart(): void {
    if (
      this.options.prestart &&
      this.idle.size === 0 &&
      !this.closed &&
      memoryBudget.freeBytes > PRESTART_BYTES
    )
      this.keep(this.spawn());
  }

  private keep(process: Process, expiry?: NodeJS.Timeout): void {
    this.idle.set(process, expiry);
    memoryBudget.addIdle(process, this.options.kind, () => void this.end(process));
  }

  private end(process: Process): Promise<void> {
    memoryBudget.forget(process);
    return this.remove(process).kill();
  }

  private remove(process: Process): Process {
    clearTimeout(this.idle.get(process));
    this.idle.delete(process);
    return process;
  }
}
