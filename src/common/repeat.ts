import { setTimeout as sleep } from 'node:timers/promises';

/** Runs `step` until `stop`, with a pause after each run. A failure goes to `onError`, and ends nothing. */
export async function repeat(
  step: () => Promise<unknown>,
  { pauseMs, stop, onError }: { pauseMs: number; stop: AbortSignal; onError: (error: unknown) => void },
): Promise<void> {
  while (!stop.aborted) {
    await step().catch((error: unknown) => stop.aborted || onError(error));
    await sleep(pauseMs, undefined, { signal: stop, ref: false }).catch(() => {});
  }
}
