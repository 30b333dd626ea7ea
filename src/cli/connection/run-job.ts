import { setTimeout as sleep } from 'node:timers/promises';
import type { JobDto } from '../../api/jobs/job.dto';
import { TipjarError } from '../../common/errors';
import { showStatus } from '../output/status-line';
import type { Body } from './bodies';
import { errorFromProblem } from './problems';
import { route, type Query, type Service } from './service';

const FIRST_POLL_MS = 25;
const MAX_POLL_MS = 400;
/** A job outlives a restart of its service, so the command waits this long for one. */
const MAX_OUTAGE_MS = 30_000;
export const CLEAN_UP_MS = 5000;

function withProgress(title: string, body: Body): Body {
  return {
    ...body,
    async *chunks() {
      let sent = 0;
      for await (const chunk of body.chunks()) {
        showStatus(`${title}: ${Math.floor((100 * (sent += chunk.length)) / body.bytes)}% sent`);
        yield chunk;
      }
    },
  };
}

const isPassing = (error: unknown): boolean =>
  error instanceof TipjarError && ['unavailable', 'busy'].includes(error.kind);

async function follow(service: Service, title: string, job: JobDto): Promise<JobDto> {
  let answeredAt = Date.now();
  for (let wait = FIRST_POLL_MS; job.state === 'queued' || job.state === 'running'; wait *= 1.2) {
    showStatus(`${title}: ${Math.round(100 * job.progress)}% ${job.message ?? 'Waiting'}`);
    await sleep(Math.min(wait, MAX_POLL_MS), undefined, { signal: service.stop });
    try {
      job = await service.get<JobDto>(route`/v1/jobs/${job.id}`);
      answeredAt = Date.now();
    } catch (error) {
      if (!isPassing(error) || Date.now() - answeredAt > MAX_OUTAGE_MS) throw error;
    }
  }
  return job;
}

/** Starts a job and gives its result. An interrupted command cancels its job. */
export async function runJob<Result>(
  service: Service,
  title: string,
  path: string,
  { query, body }: { query?: Query; body: Body },
): Promise<Result> {
  let job: JobDto | undefined;
  try {
    job = await service.call<JobDto>('POST', path, { query, body: withProgress(title, body) });
    job = await follow(service, title, job);
  } finally {
    showStatus('');
    if (job && service.stop.aborted) {
      const signal = AbortSignal.timeout(CLEAN_UP_MS);
      await service.call('POST', route`/v1/jobs/${job.id}/cancel`, { signal }).catch(() => undefined);
    }
  }
  if (job.state === 'succeeded') return job.result as Result;
  if (job.state === 'cancelled') throw new TipjarError('internal', `The job ${job.id} was cancelled.`);
  throw errorFromProblem(job.error, job.error?.status ?? 200, service.url);
}
