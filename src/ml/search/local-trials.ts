import { setImmediate } from 'node:timers/promises';
import type { Examples, Selection } from '../frame';
import { withHelpers } from '../threads/helpers';
import { runTrial, type RunTrials, type TrialRequest, type TrialResult } from './trial';

/** Beyond this many rounds, idle threads in the last one matter little. */
const FEW_ROUNDS = 4;

type Lane = (request: TrialRequest) => Promise<TrialResult[]>;

/** Waits a turn, so that the helpers get their tasks first. */
const thisThread: Lane = (request) => setImmediate().then(() => runTrial(request));

function sideBySide(examples: Examples, rows: Selection, allThreads: number): RunTrials {
  return async (tasks, onDone) => {
    if (tasks.length === 0) return [];
    const lanes = Math.min(allThreads, tasks.length);
    const threads = Math.floor(allThreads / lanes);
    const results = new Array<TrialResult[]>(tasks.length);
    let next = 0;
    async function work(lane: Lane): Promise<void> {
      while (next < tasks.length) {
        const index = next++;
        results[index] = await lane({ examples, rows, task: tasks[index], threads });
        await onDone();
      }
    }
    await withHelpers(lanes - 1, examples, async (helpers) => {
      const others = helpers.map(
        (helper): Lane =>
          (request) =>
            helper.run('search/trial', runTrial, request),
      );
      await Promise.all([thisThread, ...others].map(work)).finally(() => (next = tasks.length));
    });
    return results;
  };
}

/** Runs trials on this machine, one a thread. Those that are too few to fill a last round share all the threads. */
export function localTrials(examples: Examples, rows: Selection, threads: number): RunTrials {
  const run = sideBySide(examples, rows, threads);
  return async (tasks, onDone) => {
    const full = tasks.length - (tasks.length < FEW_ROUNDS * threads ? tasks.length % threads : 0);
    return [...(await run(tasks.slice(0, full), onDone)), ...(await run(tasks.slice(full), onDone))];
  };
}
