/** A file on this machine's disk, with what the user said about it. */
export interface SourceFile {
  path: string;
  /** The user's name for it, for messages. Its format is recognised by content. */
  name: string;
  /** The multipart field or the key of `blobs` that it came under, such as `weather`. */
  role?: string;
  /** For a stored dataset: the units of its columns, as pairs of name and unit. */
  units?: [string, string][];
  /** Columns given by `key=value` folders in its blob's name. */
  partition?: Record<string, string>;
}
