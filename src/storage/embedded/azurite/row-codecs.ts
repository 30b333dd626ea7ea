import type { Block, Content, Lease, Rows } from '../journal/rows';
import type { BlockDocument, Documents, Extent, Leased } from './internals';

/** Translates between one of Azurite's collections and a table of the journal. */
export interface RowCodec<Name extends keyof Documents, Row> {
  collection: Name;
  toRow(document: Documents[Name]): Row;
  toDocument(row: Row): Documents[Name];
}

const toContent = ({ id, offset, count }: Extent): Content => ({ file: id, offset, bytes: count });
const toExtent = ({ file, offset, bytes }: Content): Extent => ({ id: file, offset, count: bytes });

const toBlock = ({ name, persistency }: BlockDocument): Block => ({
  id: name,
  content: toContent(persistency),
});
const fromBlock = ({ id, content }: Block): BlockDocument => ({
  name: id,
  size: content.bytes,
  persistency: toExtent(content),
});

function toLease({
  leaseId,
  leaseDurationSeconds,
  leaseExpireTime,
  leaseBreakTime,
}: Leased): Lease | undefined {
  if (leaseId === undefined) return undefined;
  return { id: leaseId, seconds: leaseDurationSeconds, expiresAt: leaseExpireTime, breaksAt: leaseBreakTime };
}

const fromLease = (lease?: Lease): Leased => ({
  leaseId: lease?.id,
  leaseDurationSeconds: lease?.seconds,
  leaseExpireTime: lease?.expiresAt,
  leaseBreakTime: lease?.breaksAt,
});

/** Takes bytes, or what `JSON.stringify` made of a `Buffer` or a `Uint8Array` in format 1. */
function toBase64(bytes: unknown): string | undefined {
  if (!bytes) return undefined;
  const { data = Object.values(bytes) as number[] } = bytes as { data?: number[] };
  return Buffer.from(data).toString('base64');
}

const fromBase64 = (text: unknown): Buffer | undefined =>
  typeof text === 'string' ? Buffer.from(text, 'base64') : undefined;

const service: RowCodec<'$SERVICES_COLLECTION$', Rows['service']> = {
  collection: '$SERVICES_COLLECTION$',
  toRow: (document) => ({
    properties: { ...document, accountName: undefined, meta: undefined, $loki: undefined },
  }),
  toDocument: ({ properties }) => properties,
};

const containers: RowCodec<'$CONTAINERS_COLLECTION$', Rows['containers']> = {
  collection: '$CONTAINERS_COLLECTION$',
  toRow: (document) => ({
    name: document.name,
    properties: document.properties,
    metadata: document.metadata,
    accessPolicies: document.containerAcl,
    lease: toLease(document),
  }),
  toDocument: (row) => ({
    name: row.name,
    properties: row.properties,
    metadata: row.metadata,
    containerAcl: row.accessPolicies,
    ...fromLease(row.lease),
  }),
};

const blobs: RowCodec<'$BLOBS_COLLECTION$', Rows['blobs']> = {
  collection: '$BLOBS_COLLECTION$',
  toRow: (document) => ({
    container: document.containerName,
    name: document.name,
    snapshot: document.snapshot || undefined,
    committed: document.isCommitted,
    properties: { ...document.properties, contentMD5: toBase64(document.properties.contentMD5) },
    metadata: document.metadata,
    tags: document.blobTags?.blobTagSet,
    lease: toLease(document),
    content: document.persistency && toContent(document.persistency),
    blocks: document.committedBlocksInOrder?.map(toBlock),
    pages: document.pageRangesInOrder?.map(({ start, end, persistency }) => ({
      start,
      end,
      content: toContent(persistency),
    })),
  }),
  toDocument: (row) => ({
    containerName: row.container,
    name: row.name,
    snapshot: row.snapshot ?? '',
    isCommitted: row.committed,
    properties: { ...row.properties, contentMD5: fromBase64(row.properties.contentMD5) },
    metadata: row.metadata,
    blobTags: row.tags && { blobTagSet: row.tags },
    ...fromLease(row.lease),
    persistency: row.content && toExtent(row.content),
    committedBlocksInOrder: row.blocks?.map(fromBlock),
    pageRangesInOrder: row.pages?.map(({ start, end, content }) => ({
      start,
      end,
      persistency: toExtent(content),
    })),
  }),
};

const stagedBlocks: RowCodec<'$BLOCKS_COLLECTION$', Rows['stagedBlocks']> = {
  collection: '$BLOCKS_COLLECTION$',
  toRow: (document) => ({ container: document.containerName, blob: document.blobName, ...toBlock(document) }),
  toDocument: (row) => ({
    containerName: row.container,
    blobName: row.blob,
    isCommitted: false,
    ...fromBlock(row),
  }),
};

export const rowCodecs: Record<keyof Rows, RowCodec<keyof Documents, object>> = {
  service,
  containers,
  blobs,
  stagedBlocks,
};
