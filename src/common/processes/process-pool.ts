export interface PooledProcess {
  /** False once it has ended, holds much memory, or may have been left in a bad state. */
  readonly reusable: boolean;
  kill(): Promise<void>;
}

export interface PoolOptions {
  /** Always keep one process started, so that no task waits for one. */
  prestart?: boolean;
  /** End a process that has been idle this long. By default it stays. */
  idleMs?: number;
}

/** Lends child processes, one task at a time each, and keeps them warm between tasks. */
export class ProcessPool<Process extends PooledProcess> {
  private readonly idle = new Map<Process, NodeJS.Timeout | undefined>();
  private readonly busy = new Set<Process>();
  private closed = false;

  constructor(
    private readonly spawn: () => Process,
    private readonly options: PoolOptions = {},
  ) {
    this.prestart();
  }

  get processes(): Process[] {
    return [...this.idle.keys(), ...this.busy];
  }

  async use<Result>(task: (process: Process) => Promise<Result>): Promise<Result> {
    const process = this.takeIdle() ?? this.spawn();
    this.busy.add(process);
    try {
      return await task(process);
    } finally {
      this.busy.delete(process);
      if (process.reusable && !this.closed) this.keep(process);
      else await process.kill();
      this.prestart();
    }
  }

  /** Processes that are busy end with their tasks. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.idle.keys()].map((process) => this.remove(process).kill()));
  }

  private takeIdle(): Process | undefined {
    for (const process of [...this.idle.keys()].reverse()) if (this.remove(process).reusable) return process;
    return undefined;
  }

  private prestart(): void {
    if (this.options.prestart && this.idle.size === 0 && !this.closed) this.keep(this.spawn());
  }

  private keep(process: Process): void {
    const { idleMs } = this.options;
    this.idle.set(process, idleMs ? setTimeout(() => void this.remove(process).kill(), idleMs) : undefined);
  }

  private remove(process: Process): Process {
    clearTimeout(this.idle.get(process));
    this.idle.delete(process);
    return process;
  }
}
