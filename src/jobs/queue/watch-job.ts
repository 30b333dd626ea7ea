import { Unavailable } from '../../common/errors';
import { pause, type Instance } from './instance';
import { hasEnded, type Job } from './job';
import type { JobRecord } from './job-record';

const firstPollMs = 25;
const slowestPollMs = 500;

/** Follows a job: by events where this instance holds it, and by reading storage where another does. */
export async function* watchJob(
  { records, closing }: Pick<Instance, 'records' | 'closing'>,
  source: { id: string; get(): Promise<Job>; isHeld(): boolean },
  signal?: AbortSignal,
): AsyncIterable<Job> {
  let heard: Job | undefined;
  let waking = new AbortController();
  const wake = (): void => waking.abort();
  const hear = ({ job }: JobRecord): void => {
    if (job.id !== source.id || (heard && hasEnded(heard))) return;
    heard = job;
    wake();
  };
  records.on('seen', hear);
  for (const each of [signal, closing]) each?.addEventListener('abort', wake);
  try {
    let shown = await source.get();
    if (heard && !hasEnded(heard)) heard = undefined;
    yield shown;
    for (let pollMs = firstPollMs; !hasEnded(shown); pollMs = Math.min(slowestPollMs, 1.3 * pollMs)) {
      waking = new AbortController();
      if (!heard && !signal?.aborted && !closing.aborted) await pause(pollMs, waking.signal);
      if (signal?.aborted) return;
      if (!heard && closing.aborted) {
        throw new Unavailable(`This server is stopping. Follow the job at /v1/jobs/${source.id}.`);
      }
      if (!heard && !source.isHeld()) await source.get();
      const next = heard;
      heard = undefined;
      if (next && isNews(next, shown)) yield (shown = next);
    }
  } finally {
    records.off('seen', hear);
    for (const each of [signal, closing]) each?.removeEventListener('abort', wake);
  }
}

/** Saved progress lags behind what a running job reports. */
function isNews(next: Job, shown: Job): boolean {
  if (next.state !== shown.state || next.startedAt !== shown.startedAt) return true;
  return (
    next.progress > shown.progress || (next.progress === shown.progress && next.message !== shown.message)
  );
}
