import type { Examples, Selection } from '../frame';
import { runSideBySide } from '../threads/side-by-side';
import { runTrial, type RunTrials } from './trial';

/** Beyond this many rounds, idle threads in the last one matter little. */
const FEW_ROUNDS = 4;

/** Runs trials on this machine, one a thread. Those that are too few to fill a last round share all the threads. */
export function localTrials(examples: Examples, rows: Selection, allThreads: number): RunTrials {
  const run: RunTrials = (tasks, onDone) => {
    const inputAt = (index: number, threads: number) => ({ examples, rows, task: tasks[index], threads });
    return runSideBySide(
      { path: 'search/trial', task: runTrial, count: tasks.length, inputAt, onDone },
      examples,
      allThreads,
    );
  };
  return async (tasks, onDone) => {
    const full = tasks.length - (tasks.length < FEW_ROUNDS * allThreads ? tasks.length % allThreads : 0);
    return [...(await run(tasks.slice(0, full), onDone)), ...(await run(tasks.slice(full), onDone))];
  };
}
