import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { idPattern, idPrefixAt } from '../../common/ids';
import { jobSchema, MAX_NAMED_FILES, type Job, type Outcome } from './job';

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

let previousMillisecond = 0;

export function newJobId(): string {
  previousMillisecond = Math.max(Date.now(), previousMillisecond + 1);
  return idPrefixAt(previousMillisecond) + randomBytes(6).toString('hex');
}

export function isJobId(text: string): boolean {
  return idPattern.test(text);
}

/** A part of a job is a job too, named `<job>.<attempt>.<part>`. */
export function parentOf(id: string): { id: string; attempt: number } | undefined {
  const [parent, attempt] = id.split('.');
  return attempt === undefined ? undefined : { id: parent, attempt: Number(attempt) };
}

export const modelOf = (input: unknown): string | undefined =>
  (input as { model?: string } | undefined)?.model;

interface NamedInput {
  name?: string;
  dataset?: { name?: string };
  blobs?: string[] | Record<string, string | string[]>;
}

/** What tells a job from others of its kind. */
function subjectOf(input: unknown, uploads: { name: string }[]): Pick<Job, 'model' | 'dataset' | 'files'> {
  const { name, dataset, blobs = [] } = (input ?? {}) as NamedInput;
  // A blob's address may end in a signature, which is a secret.
  const blobNames = Object.values(blobs).flatMap((names) => [names].flat().map((blob) => blob.split('?')[0]));
  const files = [...uploads.map((file) => file.name), ...blobNames].slice(0, MAX_NAMED_FILES);
  return {
    model: modelOf(input),
    dataset: name ?? dataset?.name,
    files: files.length > 0 ? files : undefined,
  };
}

export function newRecord(
  id: string,
  kind: string,
  input: unknown,
  actor?: string,
  uploads: { name: string }[] = [],
): JobRecord {
  const createdAt = new Date().toISOString();
  const job = {
    id,
    kind,
    ...subjectOf(input, uploads),
    actor,
    state: 'queued' as const,
    progress: 0,
    createdAt,
  };
  return { formatVersion: 1, job, input, files: [], attempt: 0, deaths: 0, committed: false };
}

export function started(record: JobRecord, owner: string): JobRecord {
  const job = { ...record.job, state: 'running' as const, startedAt: new Date().toISOString() };
  return { ...record, job, owner, attempt: record.attempt + 1 };
}

export function queuedAgain(record: JobRecord, owner?: string): JobRecord {
  const { id, kind, model, dataset, files, actor, createdAt } = record.job;
  return {
    ...record,
    job: { id, kind, model, dataset, files, actor, state: 'queued', progress: 0, createdAt },
    owner,
  };
}

export function ended(
  record: JobRecord,
  outcome: Outcome | { state: 'cancelled'; message?: string },
): JobRecord {
  const progress = outcome.state === 'succeeded' ? 1 : record.job.progress;
  const job = {
    ...record.job,
    message: undefined,
    ...outcome,
    progress,
    finishedAt: new Date().toISOString(),
  };
  return { ...record, job, input: undefined, files: [] };
}
