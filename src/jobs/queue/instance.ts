import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { SYSTEM_ACTOR } from '../../common/attribution';
import { DiskFull, messageOf, Unavailable } from '../../common/errors';
import type { Settings } from '../../common/settings';
import type { EventLog } from '../../registry/events/event-log';
import { StorageRefusal } from '../../storage/outage-guard';
import type { Coordinators } from './coordinator';
import type { Job } from './job';
import { parentOf } from './job-record';
import type { JobRecords } from './job-records';
import type { WorkFolders } from './work-folders';

/** What the parts of one server's or worker's queue share. */
export interface Instance {
  id: string;
  /** True with the embedded storage, which no other instance can have open. */
  alone: boolean;
  settings: Settings;
  records: JobRecords;
  events: EventLog;
  folders: WorkFolders;
  coordinators: Coordinators;
  log: Logger;
  closing: AbortSignal;
}

const outagePauseMs = 500;

/** Ends early, without an error, on the signal. */
export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return sleep(milliseconds, undefined, { signal }).catch(() => {});
}

/** Repeats a step until storage is back, or the signal says to stop. */
export async function outlastOutage<Result>(
  step: () => Promise<Result>,
  signal: AbortSignal,
): Promise<Result> {
  for (;;) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof Unavailable || error instanceof DiskFull) || signal.aborted) throw error;
      await pause(outagePauseMs, signal);
    }
  }
}

/** For work that nobody waits on, and that the next sweep would do again. An outage is reported elsewhere. */
export function logFailure(log: Logger, doing: string): (error: unknown) => void {
  return (error) =>
    log[error instanceof Unavailable && !(error instanceof StorageRefusal) ? 'debug' : 'warn'](
      `Could not ${doing}: ${messageOf(error)}`,
    );
}

/** Records an ended job's failure, and then clears up. If either is cut short, the next sweep does both again. */
export async function conclude({ records, events }: Instance, job: Job): Promise<void> {
  const { id, kind, model, actor = SYSTEM_ACTOR, error, finishedAt: time } = job;
  if (error && !parentOf(id)) {
    const data = { actor, reason: error.message, model, job: id, kind };
    await events.append({ type: 'tipjar.job.failed', key: id, time, data });
  }
  await records.clearUp(id);
}
