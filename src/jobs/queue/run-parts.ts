import { TipjarError } from '../../common/errors';
import type { Attempt } from './attempt';
import { logFailure, outlastOutage, pause, type Instance } from './instance';
import { newRecord, type JobRecord } from './job-record';
import type { StoredRecord } from './job-records';
import type { TaskHooks } from './process-handle';

interface Workers {
  offer(part: StoredRecord): void;
  run(id: string): Promise<JobRecord | undefined>;
}

const pollMs = 200;

/**
 * An attempt's `runParts`. Each part is stored and offered as a job of its own. While it waits, the job's own
 * worker runs the parts that nobody else has taken, so it needs no second worker, and no Redis, to finish.
 */
export function partsRunner(
  { records, log }: Instance,
  attempt: Attempt,
  workers: Workers,
): TaskHooks['runParts'] {
  const { stopped } = attempt;
  const prefix = `${attempt.record.job.id}.${attempt.record.attempt}`;
  let partCount = 0;

  async function gather(ids: string[], onDone: (done: number) => void): Promise<unknown[]> {
    const results = new Map<string, unknown>();
    // Other workers start from the front.
    let waiting = ids.toReversed();
    for (;;) {
      for (const id of waiting) {
        stopped.throwIfAborted();
        const job = (await workers.run(id))?.job;
        if (job?.error) throw new TipjarError(job.error.kind, job.error.message, job.error.errors);
        if (job?.state === 'succeeded') onDone(results.set(id, job.result).size);
      }
      waiting = waiting.filter((id) => !results.has(id));
      if (waiting.length === 0) return ids.map((id) => results.get(id));
      await pause(pollMs, stopped);
    }
  }

  return async (kind, inputs, onDone) => {
    const ids = inputs.map(() => `${prefix}.${partCount++}`);
    // Removing a part also stops whoever is running it.
    const removeParts = async (): Promise<void> => {
      for (const id of ids) await records.clearUp(id);
    };
    const clearUp = (): void => void removeParts().catch(logFailure(log, "remove a job's parts"));
    stopped.addEventListener('abort', clearUp);
    try {
      for (const [index, id] of ids.entries()) {
        stopped.throwIfAborted();
        const part = await outlastOutage(() => records.create(newRecord(id, kind, inputs[index])), stopped);
        if (part) workers.offer(part);
      }
      return await gather(ids, onDone);
    } finally {
      stopped.removeEventListener('abort', clearUp);
      clearUp();
    }
  };
}
