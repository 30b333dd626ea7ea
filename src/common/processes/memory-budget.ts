import { Busy } from '../errors';
import { chargedBytes, measureProcesses, residentBytes, type Resident } from './resident-memory';

const MiB = 2 ** 20;
/** About the fastest that processes grow. It sets how often they are measured. */
const BYTES_PER_MS = 2 * MiB;
const [MIN_PAUSE_MS, MAX_PAUSE_MS] = [10, 1000];
/** For what they grow between two measurements. */
const MARGIN_BYTES = 24 * MiB;

export interface ChildProcessRef {
  readonly id: number | undefined;
  kill(): Promise<void>;
}

/** In the order in which they are stopped. `model` is a process that answers for a loaded model, and so waits for no other kind. */
const kinds = ['task', 'job', 'model'] as const;
type Kind = (typeof kinds)[number];

/** What a piece of work asks for. */
export interface Claim {
  /** An estimate. The work may take more, while there is more. */
  bytes: number;
  kind: Kind;
  /** For work that its holder waits for, and which therefore cannot wait for the holder. */
  isNested?: boolean;
  /** Ends the waiting, which then throws the signal's reason. */
  signal?: AbortSignal;
  /** When to stop waiting, by `performance.now()`. */
  deadline?: number;
  onWait?(): void;
}

export interface Lease extends Claim {
  process?: ChildProcessRef;
  /** Set if the budget killed the process: how large it was, and whether it had the memory to itself. */
  killed?: { bytes: number; wasAlone: boolean };
}

const competes = (a: Claim, b: Claim): boolean => (a.kind === 'model') === (b.kind === 'model');

/**
 * Keeps this process and its children within a limit. Work starts when its claim fits beside what is measured and what
 * others have claimed, or when it is alone. Under pressure idle processes are ended, and then the newest work.
 */
export class MemoryBudget {
  limit = Infinity;
  /** Called often while little memory is left. */
  onPressure?: () => void;
  private readonly leases = new Set<Lease>();
  private readonly waiting = new Map<Lease, (error?: Error) => void>();
  /** Longest idle first, each with what ends it. A model's is ended only when nothing else will do. */
  private readonly idle = new Map<ChildProcessRef, { kind: Kind; end: () => void }>();
  /** Killed, and maybe still listed. */
  private readonly dying = new Set<number | undefined>();
  private sample = new Map<number, Resident[]>();
  private timer?: NodeJS.Timeout;

  constructor(private readonly measure = measureProcesses) {}

  get usedBytes(): number {
    return chargedBytes([...this.sample.values()].flat());
  }

  /** With shared pages counted for each process, and with what has been claimed and not yet taken. */
  get freeBytes(): number {
    const unclaimed = [...this.leases].map((lease) => Math.max(0, lease.bytes - this.bytesOf(lease.process)));
    const taken = unclaimed.reduce(
      (sum, bytes) => sum + bytes,
      residentBytes([...this.sample.values()].flat()),
    );
    return this.limit - MARGIN_BYTES - taken;
  }

  start(limit: number): void {
    this.limit = limit;
    this.check();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.limit = Infinity;
  }

  async acquire(claim: Claim): Promise<Lease> {
    const lease: Lease = { ...claim };
    const { signal } = claim;
    const leave = (): void => this.waiting.get(lease)?.(signal!.reason as Error);
    signal?.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      this.waiting.set(lease, (error) => {
        this.waiting.delete(lease);
        signal?.removeEventListener('abort', leave);
        if (error) return reject(error);
        this.leases.add(lease);
        resolve();
      });
      signal?.addEventListener('abort', leave);
      this.admit();
      if (this.waiting.has(lease)) claim.onWait?.();
    });
    return lease;
  }

  /** The process is no longer idle, and others may have to make room for it. */
  assign(lease: Lease, process: ChildProcessRef): void {
    lease.process = process;
    const isWarmModel = this.idle.delete(process) && lease.kind === 'model';
    if (!isWarmModel && this.freeBytes < BYTES_PER_MS * MAX_PAUSE_MS) this.check();
  }

  release(lease: Lease): void {
    this.leases.delete(lease);
    if (this.waiting.size > 0) this.check();
  }

  addIdle(process: ChildProcessRef, kind: Kind, end: () => void): void {
    this.idle.set(process, { kind, end });
  }

  /** For a process that is being killed. */
  forget(process: ChildProcessRef): void {
    this.idle.delete(process);
    this.sample.delete(process.id!);
    if (this.limit < Infinity) this.dying.add(process.id);
  }

  private get roomBytes(): number {
    return this.limit - MARGIN_BYTES - this.usedBytes;
  }

  private bytesOf(process?: ChildProcessRef): number {
    return residentBytes(this.sample.get(process?.id ?? 0));
  }

  private check(): void {
    clearTimeout(this.timer);
    if (this.limit === Infinity) return;
    this.sample = this.measure();
    for (const id of this.dying) if (!this.sample.delete(id!)) this.dying.delete(id);
    for (const { kind, end } of this.idle.values()) if (kind !== 'model' && this.freeBytes < 0) end();
    for (const { end } of this.idle.values()) if (this.roomBytes < 0) end();
    const room = this.roomBytes;
    if (room < 0) this.killNewest();
    if (room < 512 * MiB) this.onPressure?.();
    this.admit();
    const isQuiet = this.leases.size === 0;
    const pauseMs = Math.max(
      isQuiet ? 10 * MIN_PAUSE_MS : MIN_PAUSE_MS,
      Math.min(MAX_PAUSE_MS, room / BYTES_PER_MS / 2),
    );
    this.timer = setTimeout(() => this.check(), pauseMs).unref();
  }

  private killNewest(): void {
    const running = [...this.leases].filter(({ process, killed }) => process && !killed);
    const lease = kinds.map((kind) => running.findLast((each) => each.kind === kind)).find(Boolean);
    if (!lease) return;
    const wasAlone =
      running.filter((other) => competes(lease, other)).length === 1 || lease.isNested === true;
    lease.killed = { bytes: this.bytesOf(lease.process), wasAlone };
    this.forget(lease.process!);
    void lease.process!.kill();
  }

  /** In order, so that small claims cannot keep a large one out. But nothing queues behind a claim that waits for a job to end. */
  private admit(): void {
    let isBlocked = false;
    for (const [lease, settle] of this.waiting) {
      const idle = [...this.idle].filter(([, { kind }]) => kind !== 'model' || lease.kind === 'model');
      const reclaimable = idle.reduce((sum, [process]) => sum + this.bytesOf(process), 0);
      const others = [...this.leases].filter((other) => competes(lease, other));
      const fits = others.length === 0 || lease.bytes <= this.freeBytes + reclaimable;
      if (lease.isNested || (fits && (!isBlocked || lease.kind === 'model'))) settle();
      else if (performance.now() > (lease.deadline ?? Infinity)) settle(this.refusal());
      else isBlocked ||= !others.some(({ kind }) => kind === 'job');
    }
  }

  refusal(): Busy {
    return new Busy(
      `Other work is using the ${Math.round(this.limit / MiB)} MiB of memory that tipjar has. Try again shortly, or raise TIPJAR_MEMORY.`,
    );
  }

  /** For work that was killed although it was alone. */
  tooLarge(work: string): string {
    return `The ${work} does not fit in the ${Math.round(this.limit / MiB)} MiB of memory that tipjar has. Use less data, or raise TIPJAR_MEMORY.`;
  }
}

/** A process has one memory, so it has one budget. It has no limit until it is started, as in a child process. */
export const memoryBudget = new MemoryBudget();
