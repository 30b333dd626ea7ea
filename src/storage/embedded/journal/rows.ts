/** Where some bytes of a blob lie: `file` is a name in the folder of extents. */
export interface Content {
  file: string;
  offset: number;
  bytes: number;
}

export interface Lease {
  id?: string;
  seconds?: number;
  expiresAt?: string;
  breaksAt?: string;
}

export interface Block {
  id: string;
  content: Content;
}

/** Under the names that Azure's SDK gives them. Times are in ISO 8601, and `contentMD5` is in base64. */
type Properties = Record<string, unknown>;

/** The rows of the journal's format 2, by table. */
export interface Rows {
  service: { properties: Properties };
  containers: {
    name: string;
    properties: Properties;
    metadata?: Record<string, string>;
    accessPolicies?: object[];
    lease?: Lease;
  };
  /** A blob has `content` if it was written whole, and else `blocks` or `pages`. */
  blobs: {
    container: string;
    name: string;
    snapshot?: string;
    /** False while it has only staged blocks. */
    committed: boolean;
    properties: Properties;
    metadata?: Record<string, string>;
    tags?: { key: string; value: string }[];
    lease?: Lease;
    content?: Content;
    blocks?: Block[];
    pages?: { start: number; end: number; content: Content }[];
  };
  stagedBlocks: Block & { container: string; blob: string };
}
