import type { Settings } from '../../common/settings';
import type { StorageConnection } from '../../storage/connect-store';
import type { JobError, Outcome } from './job';
import type { JobRecord } from './job-record';

export interface Setup {
  settings: Settings;
  connection: StorageConnection;
}

export interface Task extends Pick<JobRecord, 'input' | 'files' | 'attempt'> {
  jobId: string;
  kind: string;
  actor: string;
  wasCommitted: boolean;
  scratch: string;
  /** Where staged files are fetched to. */
  downloads: string;
  staging: string;
  canRunParts: boolean;
}

export type Call = { type: 'commit' } | { type: 'run-parts'; kind: string; inputs: unknown[] };

export type ToProcess =
  | ({ type: 'setup' } & Setup)
  | ({ type: 'run' } & Task)
  | { type: 'parts-done'; call: number; done: number }
  | { type: 'reply'; call: number; result?: unknown; error?: JobError };

export type FromProcess =
  | { type: 'progress'; progress: number; message: string }
  | (Call & { call: number })
  | { type: 'done'; outcome: Outcome; stack?: string; residentBytes: number };
