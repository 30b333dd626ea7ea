import type { Settings } from '../../common/settings';
import type { BlobStore } from '../../storage/blob-store';
import type { InputOf, JobKind, ResultOf } from './job';

/** A file that was uploaded with the request, on the disk of the machine that runs the job. */
export interface JobFile {
  path: string;
  name: string;
  role?: string;
}

/** What a handler gets, in the process that runs the job. */
export interface JobContext {
  jobId: string;
  /** Who started the job. */
  actor: string;
  /** 1 at first. Higher when the job is run again. */
  attempt: number;
  /** Whether an earlier attempt got as far as `commit`, and so may have published its result. */
  wasCommitted: boolean;
  files: JobFile[];
  /** An empty folder, removed when the job ends, however it ends. */
  scratch: string;
  /** A prefix for blobs that the job and its parts hand each other, removed like `scratch`. */
  staging: string;
  store: BlobStore;
  settings: Settings;
  /** Cheap to call often. The promise yields to the event loop when an update is due. */
  progress(fraction: number, message: string): Promise<void>;
  /**
   * Call just before publishing the result. It throws if the job has been cancelled or given to another
   * process; after it, cancelling is refused, so a cancelled job never leaves a result.
   */
  commit(): Promise<void>;
  /**
   * Present where other workers can share the work. Runs the handler `kind` once per input, on any worker,
   * and gives the results in the inputs' order.
   */
  runParts?: RunParts;
}

export type RunParts = <Kind extends JobKind>(
  kind: Kind,
  inputs: InputOf<Kind>[],
  onDone?: (done: number) => void,
) => Promise<ResultOf<Kind>[]>;

/** A thrown `TipjarError` becomes the job's error as it is. */
export type JobHandler<Kind extends JobKind> = (
  input: InputOf<Kind>,
  context: JobContext,
) => Promise<ResultOf<Kind>>;
