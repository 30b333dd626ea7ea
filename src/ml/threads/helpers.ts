import { on } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../common/package-info';
import type { Examples } from '../frame';
import type { Call } from './helper-worker';
import { IdleThreads } from './idle-threads';

/** Threads that have worked on more rows are ended, which frees their memory at once. */
const MAX_ROWS_TO_STAY = 1_000_000;

const idle = new IdleThreads<Helper>();

/** A thread that does whole pieces of work, one at a time. It reads the examples where they are, in shared memory. */
export class Helper {
  readonly worker = new Worker(builtFile('ml', 'threads', 'helper-worker.js'));
  private readonly replies = on(this.worker, 'message');
  private readonly loaded = new Set<string>();

  /** Loads the module at `path` under `ml/`. Undefined if this thread has it already. */
  load(path: string): Promise<unknown> | undefined {
    return this.loaded.has(path) ? undefined : this.call(path, {});
  }

  /** Calls `task`, which the module at `path` under `ml/` exports, on this thread. */
  run<Input, Result>(path: string, task: (input: Input) => Promise<Result>, input: Input): Promise<Result> {
    return this.call(path, { name: task.name, input }) as Promise<Result>;
  }

  private async call(path: string, call: Omit<Call, 'file'>): Promise<unknown> {
    this.worker.postMessage({ file: builtFile('ml', `${path}.js`), ...call } satisfies Call);
    const [result] = (await this.replies.next()).value as [unknown];
    this.loaded.add(path);
    return result;
  }
}

/** Lends `use` some helpers for work on these examples. If it fails, they are stopped in whatever they are doing. */
export async function withHelpers<Result>(
  count: number,
  examples: Examples,
  use: (helpers: Helper[]) => Promise<Result>,
): Promise<Result> {
  const helpers = Array.from({ length: count }, () => idle.take() ?? new Helper());
  let stay = false;
  try {
    const result = await use(helpers);
    stay = examples.length <= MAX_ROWS_TO_STAY;
    return result;
  } finally {
    if (stay) for (const helper of helpers) idle.add(helper);
    else await Promise.all(helpers.map(({ worker }) => worker.terminate()));
  }
}
