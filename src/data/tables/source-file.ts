import type { Notation } from '../values/notation';

/** A file on this machine's disk, with what the user said about it. */
export interface SourceFile {
  path: string;
  /** The user's name for it, for messages. Its format is recognised by content. */
  name: string;
  /** The multipart field or the key of `blobs` that it came under, such as `weather`. */
  role?: string;
  /** Present for rows that tipjar wrote itself, whose types are settled: the notation of each column that has one. */
  stored?: { name: string; notation?: Notation }[];
  /** Columns given by `key=value` folders in its blob's name. */
  partition?: Record<string, string>;
}
