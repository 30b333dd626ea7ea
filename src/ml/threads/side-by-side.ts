import { setImmediate } from 'node:timers/promises';
import type { Examples } from '../frame';
import { withHelpers } from './helpers';

export interface Batch<Input, Result> {
  /** The module under `ml/` that exports `task`. */
  path: string;
  task: (input: Input) => Promise<Result>;
  count: number;
  /** `threads` is the task's share of them. Only an input for this thread may hold functions. */
  inputAt: (index: number, threads: number, isHere: boolean) => Input;
  onDone?: () => Promise<void>;
}

/** Runs a batch of tasks on these examples, one a thread at a time, and gives their results in order. */
export async function runSideBySide<Input, Result>(
  { path, task, count, inputAt, onDone }: Batch<Input, Result>,
  examples: Examples,
  allThreads: number,
): Promise<Result[]> {
  if (count === 0) return [];
  const lanes = Math.min(allThreads, count);
  const threads = Math.floor(allThreads / lanes);
  const results = new Array<Result>(count);
  let next = 0;
  async function work(run: (index: number) => Promise<Result>): Promise<void> {
    while (next < count) {
      const index = next++;
      results[index] = await run(index);
      await onDone?.();
    }
  }
  await withHelpers(lanes - 1, examples, async (helpers) => {
    // This thread waits a turn, so that the helpers get their tasks first.
    const here = (index: number) => setImmediate().then(() => task(inputAt(index, threads, true)));
    const own = work(here);
    const others = helpers.map(async (helper) => {
      // A few quick tasks are all done here before a new thread has loaded their code.
      const loading = helper.load(path);
      if (loading) await Promise.race([loading, own]);
      await work((index) => helper.run(path, task, inputAt(index, threads, false)));
    });
    await Promise.all([own, ...others]).finally(() => (next = count));
  });
  return results;
}
