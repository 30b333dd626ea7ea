import { EventEmitter } from 'node:events';
import { NotFound, quote } from '../../common/errors';
import type { BlobStore } from '../../storage/blob-store';
import { ChangeMarker } from '../../storage/change-marker';
import { readDocument, updateDocument, type StoredDocument } from '../../storage/documents';
import { StorageRefusal } from '../../storage/outage-guard';
import { parentOf, recordSchema, type JobRecord } from './job-record';

export type StoredRecord = StoredDocument<JobRecord>;

export const prefixes = {
  records: 'jobs/records/',
  parts: 'jobs/parts/',
  /** An empty blob for each job that has not ended and been cleared up, so that nobody need read them all. */
  open: 'jobs/open/',
  staging: 'jobs/staging/',
  keys: 'jobs/keys/',
  heartbeats: 'jobs/heartbeats/',
};

const nameOf = (id: string): string => `${parentOf(id) ? prefixes.parts : prefixes.records}${id}`;
export const stagingOf = (id: string): string => `${prefixes.staging}${parentOf(id)?.id ?? id}/`;

export function noSuchJob(id: string): NotFound {
  return new NotFound(`There is no job ${quote(id)}. GET /v1/jobs lists the jobs.`);
}

/** Jobs in Blob storage, their only state. Emits `seen` with every record that it reads or writes. */
export class JobRecords extends EventEmitter<{ seen: [JobRecord]; created: []; claimed: [id: string] }> {
  /** Absent where no other instance shares the storage. */
  readonly marker?: ChangeMarker;

  constructor(
    readonly store: BlobStore,
    private readonly alone = false,
  ) {
    super();
    this.marker = alone ? undefined : new ChangeMarker(store, 'jobs');
    this.setMaxListeners(0);
  }

  /** Undefined if the id is taken. */
  async create(record: JobRecord): Promise<StoredRecord | undefined> {
    const { id } = record.job;
    await this.store.create(prefixes.open + id, '');
    // Before the record, so that no job exists that the other instances have not been told to look for.
    if (!parentOf(id)) await this.marker?.touch();
    const etag = await this.store.write(nameOf(id), JSON.stringify(record), undefined, 'application/json');
    this.emit('created');
    return etag === undefined ? undefined : { value: record, etag };
  }

  async read(id: string): Promise<JobRecord | undefined> {
    return (await this.readStored(id))?.value;
  }

  async readStored(id: string): Promise<StoredRecord | undefined> {
    const stored = await readDocument(this.store, nameOf(id), recordSchema);
    if (stored) this.emit('seen', stored.value);
    return stored;
  }

  async update(
    id: string,
    change: (record: JobRecord) => JobRecord,
    known?: StoredRecord,
  ): Promise<StoredRecord> {
    const changeIfFound = (record?: JobRecord): JobRecord => {
      if (!record) throw noSuchJob(id);
      return change(record);
    };
    const stored = await updateDocument(this.store, nameOf(id), recordSchema, changeIfFound, known);
    this.emit('seen', stored.value);
    return stored;
  }

  /** Removes what an ended job leaves in storage; of a part, everything. The mark goes last, so a kill loses nothing. */
  async clearUp(id: string): Promise<void> {
    if (parentOf(id)) await this.discard(nameOf(id));
    // Files are staged only for other instances.
    else if (!this.alone)
      for await (const { name } of this.store.list(stagingOf(id))) await this.discard(name);
    await this.discard(prefixes.open + id);
  }

  /** Deletes a leftover. A credential that may not delete is reported at start, and must not stop the jobs. */
  async discard(name: string): Promise<void> {
    await this.store.delete(name).catch((error: unknown) => {
      if (!(error instanceof StorageRefusal)) throw error;
    });
  }
}
