import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { jobSchema, type Outcome } from './job';

/** A job as it is stored. */
export const recordSchema = z.object({
  formatVersion: z.literal(1),
  job: jobSchema,
  input: z.unknown().optional(),
  /** Each `path` is in `uploadFolder`, or with a `sha256` is the name of a staged blob. */
  files: z.array(
    z.object({
      path: z.string(),
      name: z.string(),
      role: z.string().optional(),
      sha256: z.string().optional(),
    }),
  ),
  uploadFolder: z.string().optional(),
  /** The instance that runs the job, or has it in its own backlog. */
  owner: z.string().optional(),
  attempt: z.number(),
  /** How many attempts ended with their owner's death. */
  deaths: z.number(),
  committed: z.boolean(),
});

export type JobRecord = z.infer<typeof recordSchema>;

const lastMillisecond = 2 ** 48 - 1;
let previousMillisecond = 0;

/** Storage lists names in ascending order only, so ids count down with time and the newest job comes first. */
export function jobIdPrefixAt(millisecond: number): string {
  return (lastMillisecond - Math.max(0, millisecond)).toString(16).padStart(12, '0');
}

export function newJobId(): string {
  previousMillisecond = Math.max(Date.now(), previousMillisecond + 1);
  return jobIdPrefixAt(previousMillisecond) + randomBytes(6).toString('hex');
}

export function isJobId(text: string): boolean {
  return /^[0-9a-f]{24}$/.test(text);
}

/** A part of a job is a job too, named `<job>.<attempt>.<part>`. */
export function parentOf(id: string): { id: string; attempt: number } | undefined {
  const [parent, attempt] = id.split('.');
  return attempt === undefined ? undefined : { id: parent, attempt: Number(attempt) };
}

export function newRecord(id: string, kind: string, input: unknown): JobRecord {
  const job = { id, kind, state: 'queued' as const, progress: 0, createdAt: new Date().toISOString() };
  return { formatVersion: 1, job, input, files: [], attempt: 0, deaths: 0, committed: false };
}

export function started(record: JobRecord, owner: string): JobRecord {
  const job = { ...record.job, state: 'running' as const, startedAt: new Date().toISOString() };
  return { ...record, job, owner, attempt: record.attempt + 1 };
}

export function queuedAgain(record: JobRecord, owner?: string): JobRecord {
  const { id, kind, createdAt } = record.job;
  return { ...record, job: { id, kind, state: 'queued', progress: 0, createdAt }, owner };
}

export function ended(record: JobRecord, outcome: Outcome | { state: 'cancelled' }): JobRecord {
  const progress = outcome.state === 'succeeded' ? 1 : record.job.progress;
  const job = {
    ...record.job,
    ...outcome,
    progress,
    message: undefined,
    finishedAt: new Date().toISOString(),
  };
  return { ...record, job, input: undefined, files: [] };
}
