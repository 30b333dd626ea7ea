import { Readable } from 'node:stream';
import { stringifyWithRaw } from '../http/raw-json';
import type { JobDto } from './job.dto';

const KEEP_ALIVE_MS = 15_000;

/** A job's states as server-sent events. */
export function asEvents(jobs: AsyncIterable<JobDto>): Readable {
  const events = new Readable({ read: () => undefined });
  // Proxies close a connection that stays silent.
  const keepAlive = setInterval(() => events.push(':\n\n'), KEEP_ALIVE_MS);
  const forward = async (): Promise<void> => {
    for await (const job of jobs)
      for (const part of ['data: ', ...stringifyWithRaw(job), '\n\n']) events.push(part);
  };
  // However the watch ends, the stream ends cleanly: a client that has seen no final state reconnects.
  const end = (): void => {
    clearInterval(keepAlive);
    events.push(null);
  };
  forward().then(end, end);
  return events;
}
