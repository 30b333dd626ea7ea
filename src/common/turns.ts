import { setImmediate as nextTurn } from 'node:timers/promises';

const TURN_MS = 4;

/** Runs the steps to their end, and lets the event loop turn every few milliseconds. */
export async function runInTurns<Result>(steps: Generator<void, Result>): Promise<Result> {
  for (let turnEnd = performance.now() + TURN_MS; ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < turnEnd) continue;
    await nextTurn();
    turnEnd = performance.now() + TURN_MS;
  }
}
