import type { InputOf, Job, JobKind, ResultOf } from './job';
import type { JobContext } from './job-context';

/** What a coordinator gets. */
export interface CoordinatorContext extends Pick<JobContext, 'jobId' | 'actor' | 'store' | 'settings'> {
  /** Aborts when the job is cancelled, or handed to another instance. */
  stopped: AbortSignal;
  progress(fraction: number, message: string): void;
  /** Submits a job, unless one has that key already, and gives it once it has ended. Cancelling the coordinator cancels it too. */
  runJob<Kind extends JobKind>(step: {
    key: string;
    actor: string;
    kind: Kind;
    input: InputOf<Kind>;
  }): Promise<Job>;
  /** Until that job has ended, or is no longer stored. */
  waitFor(id: string): Promise<void>;
}

/**
 * The handler of a job that only submits other jobs and waits for them. It runs in the process that holds the queue and
 * takes none of its places, or its jobs would wait for it.
 */
export type Coordinator<Kind extends JobKind> = (
  input: InputOf<Kind>,
  context: CoordinatorContext,
) => Promise<ResultOf<Kind>>;

export type Coordinators = { [Kind in JobKind]?: Coordinator<Kind> };
