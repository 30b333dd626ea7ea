import { Worker } from 'node:worker_threads';
import { builtFile } from '../../../common/package-info';
import { Heap } from './heap';
import { TaskBoard } from './task-board';
import type { TeamWorkerData } from './team-worker';

const IDLE_MS = 10_000;
/** A team with more memory than this is not kept for the next fit. */
const MAX_IDLE_BYTES = 2 ** 30;

const idle = new Map<Team, NodeJS.Timeout>();

/** This thread and its helpers, with the heaps that they share. Between fits it keeps both, warm, for a while. */
export class Team {
  readonly board: TaskBoard;
  private readonly workers: Worker[];
  private readonly heaps: Heap[] = [];

  private constructor(readonly threads: number) {
    this.board = new TaskBoard(threads);
    this.workers = Array.from({ length: threads - 1 }, (_, i) => {
      const workerData: TeamWorkerData = { thread: i + 1, threads, board: this.board.buffer };
      // The others do the share of a thread that could not start.
      const worker = new Worker(builtFile('ml', 'trees', 'simd', 'team-worker.js'), { workerData });
      worker.on('error', (error) => process.emitWarning(error)).unref();
      return worker;
    });
  }

  static async with<Result>(threads: number, use: (team: Team) => Promise<Result>): Promise<Result> {
    const team = [...idle.keys()].find((each) => each.threads === threads) ?? new Team(threads);
    clearTimeout(idle.get(team));
    idle.delete(team);
    let reusable = false;
    try {
      const result = await use(team);
      reusable = team.heaps.reduce((sum, { bytes }) => sum + bytes.length, 0) <= MAX_IDLE_BYTES;
      return result;
    } finally {
      if (reusable) idle.set(team, setTimeout(() => void team.end(), IDLE_MS).unref());
      else await team.end();
    }
  }

  /** An empty heap. Ask for them in the order of their numbers. */
  heap(number: number): Heap {
    if (number === this.heaps.length) {
      this.heaps.push(new Heap());
      for (const worker of this.workers) worker.postMessage(this.heaps[number].shared);
    }
    this.heaps[number].reset();
    return this.heaps[number];
  }

  private async end(): Promise<void> {
    idle.delete(this);
    await Promise.all(this.workers.map((worker) => worker.terminate()));
    this.heaps.length = 0;
    await new Promise(setImmediate);
    // V8 does not count shared memory when it decides to collect, and would keep gigabytes for as long as it liked.
    // A job's process is started with --expose-gc.
    globalThis.gc?.();
  }
}
