import type { Job } from './job';
import type { JobRecord } from './job-record';
import type { StoredRecord } from './job-records';

export interface JobCounts {
  queued: number;
  running: number;
}

/** Gets queued jobs to a runner. It keeps no state that a sweep of Blob storage could not give it again. */
export interface Dispatcher {
  /** Whose a queued job is: this instance's, or nobody's while any worker may take it. */
  readonly owner: string | undefined;
  /** Whether any job is this instance's now, so that others must see that it is alive. */
  readonly ownsJobs: boolean;
  /** Stores a new job and sees that it runs. False if its id is taken. */
  accept(record: JobRecord): Promise<boolean>;
  /** Offering a job twice does no harm. */
  offer(stored: StoredRecord): void;
  /** Whether this instance is running the job, or will. */
  holds(id: string): boolean;
  liveJob(id: string): Job | undefined;
  counts(): JobCounts;
  /** Hears of every open job after each sweep. */
  surveyed?(open: JobRecord[]): void;
  close(): Promise<void>;
}
