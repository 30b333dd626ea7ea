import { SYSTEM_ACTOR } from '../../common/attribution';
import { Busy, NotFound } from '../../common/errors';
import type { Attempt } from './attempt';
import type { Coordinator, CoordinatorContext } from './coordinator';
import { outlastOutage, pause, type Instance } from './instance';
import { hasEnded, type Job, type JobKind } from './job';
import type { JobQueue, Submission } from './job-queue';

const FULL_QUEUE_PAUSE_MS = 2000;

/** Runs one attempt at a job whose handler is a coordinator. */
export function coordinate(
  { records, settings, closing }: Instance,
  queue: JobQueue,
  coordinator: Coordinator<JobKind>,
  attempt: Attempt,
): Promise<unknown> {
  const { stopped, record } = attempt;

  async function follow(id: string): Promise<Job> {
    for await (const job of queue.watch(id, stopped, closing)) if (hasEnded(job)) return job;
    throw stopped.reason;
  }

  async function submit(submission: Submission): Promise<Job> {
    for (;;) {
      stopped.throwIfAborted();
      try {
        return await outlastOutage(() => queue.submit(submission), stopped);
      } catch (error) {
        if (!(error instanceof Busy)) throw error;
        await pause(FULL_QUEUE_PAUSE_MS, stopped);
      }
    }
  }

  const context: CoordinatorContext = {
    jobId: record.job.id,
    actor: record.job.actor ?? SYSTEM_ACTOR,
    store: records.store,
    settings,
    stopped,
    progress: (fraction, message) => attempt.progress(fraction, message),
    async runJob({ key, ...submission }) {
      const { id } = await submit({ ...submission, idempotency: { key, fingerprint: submission.kind } });
      try {
        return await outlastOutage(() => follow(id), stopped);
      } catch (error) {
        if (!closing.aborted && (await records.read(record.job.id))?.job.state === 'cancelled')
          await queue.cancel(id).catch(() => undefined);
        throw error;
      }
    },
    async waitFor(id) {
      await outlastOutage(() => follow(id), stopped).catch((error: unknown) => {
        if (!(error instanceof NotFound)) throw error;
      });
    },
  };
  return coordinator(record.input as never, context);
}
