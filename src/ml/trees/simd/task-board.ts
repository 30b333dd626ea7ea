import type { TrainingKernels } from '../kernels/kernels';

/** Each counter has a cache line to itself. */
const LINE = 16;
const [EPOCH, UNFINISHED, SLEEPERS, FAILED, HEAP, SHARES] = [0, 1, 2, 3, 4, 5].map((line) => line * LINE);
const [WORKSPACES, WORKSPACE_BYTES] = [HEAP + 1, HEAP + 2];
export const MAX_TASKS = 2 ** 15 - 1;
/** A level of a small tree takes less time than waking a thread, so one that has run out of work looks for a while. */
const SPINS = 30_000;

/** Where the workspaces of a heap's threads are. */
export interface Workplace {
  heap: number;
  workspaces: number;
  workspaceBytes: number;
}

/**
 * Hands out a batch of tasks on shared memory. Each thread has a share of them, so that it meets the same data in each
 * batch, and then takes from the end of the others' shares, so that no thread is waited for that has not begun.
 */
export class TaskBoard {
  private readonly cells: Int32Array;
  private readonly tasks: number;
  private count = 0;

  constructor(
    readonly threads: number,
    readonly buffer = new SharedArrayBuffer(4 * (SHARES + threads * LINE + 2 * MAX_TASKS)),
  ) {
    this.cells = new Int32Array(buffer);
    this.tasks = SHARES + threads * LINE;
  }

  get isFull(): boolean {
    return this.count === MAX_TASKS;
  }

  add(kind: number, address: number): void {
    this.cells[this.tasks + 2 * this.count] = kind;
    this.cells[this.tasks + 2 * this.count++ + 1] = address;
  }

  /** For the first thread: runs the tasks that were added, with whatever help comes, and returns when all are done. */
  runAll({ heap, workspaces, workspaceBytes }: Workplace, kernels: TrainingKernels): void {
    const { cells, threads, count } = this;
    this.count = 0;
    if (threads === 1 || count < 2) {
      for (let at = this.tasks; at < this.tasks + 2 * count; at += 2)
        kernels.runTask(cells[at], cells[at + 1], workspaces);
      return;
    }
    cells[HEAP] = heap;
    cells[WORKSPACES] = workspaces;
    cells[WORKSPACE_BYTES] = workspaceBytes;
    Atomics.store(cells, UNFINISHED, count);
    for (let thread = 0; thread < threads; thread++) {
      const [from, to] = [Math.ceil((thread * count) / threads), Math.ceil(((thread + 1) * count) / threads)];
      Atomics.store(cells, SHARES + thread * LINE, from | (to << 16));
    }
    Atomics.add(cells, EPOCH, 1);
    if (Atomics.load(cells, SLEEPERS) > 0) Atomics.notify(cells, EPOCH);
    this.work(0, () => kernels);
    for (let left; (left = Atomics.load(cells, UNFINISHED)) > 0;) this.awaitChange(UNFINISHED, left);
    if (Atomics.exchange(cells, FAILED, 0)) throw new Error('A training kernel failed.');
  }

  /** For the other threads. It never returns. */
  serve(thread: number, kernelsOf: (heap: number) => TrainingKernels): never {
    for (;;) {
      const epoch = Atomics.load(this.cells, EPOCH);
      this.work(thread, kernelsOf);
      this.awaitChange(EPOCH, epoch);
    }
  }

  private work(thread: number, kernelsOf: (heap: number) => TrainingKernels): void {
    const { cells, threads } = this;
    for (let turn = 0; turn < threads; turn++) {
      for (let task; (task = this.claim((thread + turn) % threads, turn === 0)) >= 0;) {
        const at = this.tasks + 2 * task;
        try {
          kernelsOf(cells[HEAP]).runTask(
            cells[at],
            cells[at + 1],
            cells[WORKSPACES] + thread * cells[WORKSPACE_BYTES],
          );
        } catch {
          Atomics.store(cells, FAILED, 1);
        }
        if (Atomics.sub(cells, UNFINISHED, 1) === 1 && Atomics.load(cells, SLEEPERS) > 0)
          Atomics.notify(cells, UNFINISHED);
      }
    }
  }

  /** A share is one word: its first task, and above it its end. -1 if it is empty. */
  private claim(owner: number, fromFront: boolean): number {
    const at = SHARES + owner * LINE;
    for (;;) {
      const share = Atomics.load(this.cells, at);
      const from = share & 0xffff;
      const to = share >> 16;
      if (from >= to) return -1;
      if (Atomics.compareExchange(this.cells, at, share, fromFront ? share + 1 : share - 0x10000) === share)
        return fromFront ? from : to - 1;
    }
  }

  private awaitChange(at: number, value: number): void {
    const { cells } = this;
    for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(cells, at) !== value) return;
    Atomics.add(cells, SLEEPERS, 1);
    Atomics.wait(cells, at, value);
    Atomics.sub(cells, SLEEPERS, 1);
  }
}
