import { z } from 'zod';
import { asDiskFull, errorKinds, messageOf, TipjarError } from '../../common/errors';

/** Each kind of job's `input` and `result`, both plain JSON. `../job-kinds.ts` lists them. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface JobKinds {}
export type JobKind = keyof JobKinds;
export type InputOf<Kind extends JobKind> = JobKinds[Kind]['input'];
export type ResultOf<Kind extends JobKind> = JobKinds[Kind]['result'];

export const MAX_NAMED_FILES = 10;

export const jobSchema = z.object({
  id: z.string(),
  kind: z.string(),
  model: z.string().optional().describe('The model that it works on.'),
  dataset: z.string().optional().describe('The dataset that it makes or reads.'),
  files: z.array(z.string()).optional().describe('The names of the first ten files or blobs that it reads.'),
  actor: z.string().optional().describe('Who started it.'),
  state: z.enum(['queued', 'running', 'succeeded', 'failed', 'cancelled']),
  progress: z.number().min(0).max(1),
  message: z.string().optional(),
  createdAt: z.iso.datetime(),
  startedAt: z.iso.datetime().optional(),
  finishedAt: z.iso.datetime().optional(),
  result: z.unknown().optional(),
  error: z
    .object({
      kind: z.enum(errorKinds),
      message: z.string(),
      errors: z
        .array(z.object({ row: z.number().optional(), field: z.string(), message: z.string() }))
        .optional(),
    })
    .optional(),
});

export type Job = z.infer<typeof jobSchema>;
export type JobError = NonNullable<Job['error']>;
export type Outcome = { state: 'succeeded'; result?: unknown } | { state: 'failed'; error: JobError };

export function hasEnded({ state }: Job): boolean {
  return state !== 'queued' && state !== 'running';
}

/** The job's result, if it is of that kind and has succeeded. */
export function resultOf<Kind extends JobKind>(kind: Kind, job: Job): ResultOf<Kind> | undefined {
  return job.kind === kind && job.state === 'succeeded' ? (job.result as ResultOf<Kind>) : undefined;
}

export function toJobError(thrown: unknown): JobError {
  if (messageOf(thrown).startsWith('Out of Memory Error'))
    return {
      kind: 'too-large',
      message:
        'The job needs more memory than its share. Use less data, or raise TIPJAR_MEMORY or TIPJAR_MAX_JOB_MEMORY.',
    };
  const error = asDiskFull(thrown) ?? thrown;
  return error instanceof TipjarError
    ? { kind: error.kind, message: error.message, errors: error.errors }
    : { kind: 'internal', message: `The job failed unexpectedly: ${messageOf(error)}` };
}
