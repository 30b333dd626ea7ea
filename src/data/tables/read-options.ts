import type { ValueOptions } from '../values/value-options';

/** What a user can say to settle an ambiguous file. `ReadOptionsDto` describes and checks each. */
export interface ReadOptions extends ValueOptions {
  columns?: string;
  separator?: string;
  encoding?: string;
  headerLine?: number;
  sheet?: string;
}

export interface ReadLimits {
  unpackedBytes: number;
  columns: number;
  /** For rows that are answered at once: how many there may be, and the error for more. */
  rows?: { most: number; tooMany: () => Error };
  /** What DuckDB may hold before it spills to disk. */
  memoryBytes: number;
}
