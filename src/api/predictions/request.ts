import type { Limits } from '../../common/settings';
import type { ReadOptions } from '../../data/tables/read-options';
import type { LoadedVersion } from '../models/loaded-version';

/** A request for predictions, as plain data, so that a child process can answer it in place of the serving thread. */
export interface RowsRequest {
  route: 'predict' | 'tips' | 'infer' | 'invocations';
  isJson: boolean;
  contentType: string;
  contentEncoding: string;
  options: ReadOptions & { explain?: boolean };
  /** The inference protocol's header that says where the JSON ends. */
  jsonLength?: string;
}

/** Takes lines of the prediction log. */
export interface LogSink {
  sampleRate: number;
  add(version: LoadedVersion, lines: string, rows: number): void;
}

/** Where a request is being answered. */
export interface Environment {
  limits: Limits;
  /** The nanoseconds of scoring that may be spent here. A request that needs more throws `OverBudget`. */
  budget: number;
  /** Present while the prediction log is on. */
  log?: LogSink;
  /** For work that the answer need not wait for. */
  defer(work: () => Promise<void>): void;
  /** An empty folder, which the caller removes. */
  newFolder: () => Promise<string>;
}

export class OverBudget extends Error {}

/** JSON, or the inference protocol's bytes. */
export type Answer = { json: unknown } | { body: Buffer; jsonLength?: number };
