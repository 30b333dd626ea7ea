import { hash, randomUUID } from 'node:crypto';
import { DiskFull, InvalidInput, undefinedIfCorrupt, Unavailable } from '../../common/errors';
import { idPattern, idPrefixAt } from '../../common/ids';
import { readPage, type Page, type PageQuery } from '../../common/page';
import type { Settings } from '../../common/settings';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument } from '../../storage/documents';
import { storedEventSchema, type CloudEvent, type EventDraft } from './event';
import { Outbox } from './outbox';

const EVENTS = 'registry/events/';
const DAY_MS = 86_400_000;
const RETRY_MS = 5000;

/** The type and the model are in the name, so that a list reads only the events that it shows. */
const nameOf = ({ id, type, subject = '' }: CloudEvent): string => `${EVENTS}${id}_${type}_${subject}_.json`;
const partsOf = (name: string): string[] => name.slice(EVENTS.length).split('_');

export interface EventQuery extends PageQuery {
  model?: string;
  type?: string;
}

/** What has happened, in Blob storage. An event never changes, and outlives its model. */
export class EventLog {
  private readonly store: BlobStore;
  private readonly settings: Settings;

  constructor({ store, settings }: { store: BlobStore; settings: Settings }) {
    this.store = store;
    this.settings = settings;
  }

  /** Its deliveries are stored first, so that no event exists that will not be sent. */
  async append({
    type,
    data,
    time = new Date().toISOString(),
    key = randomUUID(),
  }: EventDraft): Promise<void> {
    const { store, settings } = this;
    const event: CloudEvent = {
      specversion: '1.0',
      id: idPrefixAt(Date.parse(time)) + hash('sha256', `${type} ${data.model} ${key}`).slice(0, 12),
      source: `urn:tipjar:${store.accountName}:${store.containerName}`,
      type,
      subject: data.model,
      time,
      datacontenttype: 'application/json',
      data,
    };
    if (settings.webhooks && !(await store.exists(nameOf(event))))
      await new Outbox(store).add(event, settings.webhooks.urls);
    await store.create(nameOf(event), JSON.stringify({ formatVersion: 1, event }));
  }

  /** For a change that has been made, which an outage must not turn into an error: it tries again in the background. */
  async record(draft: EventDraft): Promise<void> {
    const fixed = { ...draft, time: draft.time ?? new Date().toISOString(), key: draft.key ?? randomUUID() };
    await this.append(fixed).catch((error: unknown) => {
      if (!(error instanceof Unavailable || error instanceof DiskFull)) throw error;
      setTimeout(() => void this.record(fixed).catch(() => {}), RETRY_MS).unref();
    });
  }

  /** Newest first. */
  async list({ model, type, limit, cursor }: EventQuery): Promise<Page<CloudEvent>> {
    if (cursor && !idPattern.test(cursor))
      throw InvalidInput.about('cursor', '"cursor" must be the "next" of an earlier page.');
    const names = new Map<string, string>();
    for await (const { name } of this.store.list(EVENTS)) {
      const [id, ownType, ownModel] = partsOf(name);
      if (id <= (cursor ?? '') || (type ?? ownType) !== ownType || (model ?? ownModel) !== ownModel) continue;
      if (names.set(id, name).size > limit) break;
    }
    return readPage([...names.keys()], 'ascending', { limit }, async (id) => {
      const found = await readDocument(this.store, names.get(id)!, storedEventSchema).catch(
        undefinedIfCorrupt,
      );
      return found?.value.event;
    });
  }

  /** Removes the events that are past their retention. */
  async expire(): Promise<void> {
    const startAfter = EVENTS + idPrefixAt(Date.now() - this.settings.eventRetentionDays * DAY_MS);
    for await (const { name } of this.store.list(EVENTS, { startAfter })) await this.store.delete(name);
  }
}
