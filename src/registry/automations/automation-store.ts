import { randomBytes } from 'node:crypto';
import { NotFound, undefinedIfCorrupt } from '../../common/errors';
import { readPage, type Page, type PageQuery } from '../../common/page';
import type { BlobStore } from '../../storage/blob-store';
import { ChangeMarker } from '../../storage/change-marker';
import { readDocument, updateDocument } from '../../storage/documents';
import { storedAutomationSchema, type StoredAutomation } from './automation';
import { storedRunSchema, type AutomationRun } from './run';

const AUTOMATIONS = 'registry/automations/';
const blobOf = (model: string): string => `${AUTOMATIONS}${model}.json`;
const runsOf = (model: string): string => `registry/runs/${model}/`;

export type ActiveAutomation = StoredAutomation & Required<Pick<StoredAutomation, 'settings'>>;

function requireActive(model: string, stored?: StoredAutomation): ActiveAutomation {
  if (stored?.settings) return stored as ActiveAutomation;
  throw new NotFound(
    `The model "${model}" has no automation. Set one with PUT /v1/models/${model}/automation.`,
  );
}

/** Each model's automation and its past runs. Both go with the model. */
export class AutomationStore {
  /** Touched when settings change. */
  readonly marker: ChangeMarker;

  constructor(private readonly store: BlobStore) {
    this.marker = new ChangeMarker(store, 'automations');
  }

  /** Each model that has or had an automation, with an ETag that changes when that does. */
  async list(): Promise<Map<string, string>> {
    const etags = new Map<string, string>();
    for await (const { name, etag } of this.store.list(AUTOMATIONS))
      etags.set(name.slice(AUTOMATIONS.length, -'.json'.length), etag);
    return etags;
  }

  async find(model: string): Promise<StoredAutomation | undefined> {
    return (await readDocument(this.store, blobOf(model), storedAutomationSchema))?.value;
  }

  async require(model: string): Promise<ActiveAutomation> {
    return requireActive(model, await this.find(model));
  }

  /** What has been handled stays handled. Files that failed are tried again, since the settings may be their remedy. */
  async set(model: string, settings: StoredAutomation['settings'], actor: string): Promise<StoredAutomation> {
    const { value } = await updateDocument(this.store, blobOf(model), storedAutomationSchema, (stored) => ({
      ...(stored ?? {
        formatVersion: 1 as const,
        model,
        id: randomBytes(6).toString('hex'),
        handled: [],
        spent: [],
      }),
      settings,
      actor,
      updatedAt: new Date().toISOString(),
      failures: Object.fromEntries(
        Object.entries(stored?.failures ?? {}).map(([key, failure]) => [key, { ...failure, final: false }]),
      ),
    }));
    await this.marker.touch();
    return value;
  }

  async update(
    model: string,
    change: (stored: ActiveAutomation) => StoredAutomation,
  ): Promise<ActiveAutomation> {
    const { value } = await updateDocument(this.store, blobOf(model), storedAutomationSchema, (stored) =>
      change(requireActive(model, stored)),
    );
    return value as ActiveAutomation;
  }

  async findRun(model: string, id: string): Promise<AutomationRun | undefined> {
    return (await readDocument(this.store, `${runsOf(model)}${id}.json`, storedRunSchema))?.value.run;
  }

  saveRun(run: AutomationRun): Promise<void> {
    return this.store.overwrite(
      `${runsOf(run.model)}${run.id}.json`,
      JSON.stringify({ formatVersion: 1, run }),
    );
  }

  /** Newest first, which is the order of jobs' ids. */
  async listRuns(model: string, query: PageQuery): Promise<Page<AutomationRun>> {
    const ids: string[] = [];
    for await (const { name } of this.store.list(runsOf(model))) {
      const id = name.slice(runsOf(model).length, -'.json'.length);
      if (id > (query.cursor ?? '') && ids.push(id) > query.limit) break;
    }
    return readPage(ids, 'ascending', query, (id) => this.findRun(model, id).catch(undefinedIfCorrupt));
  }

  /** Gives the names of the datasets that the automation made. */
  async deleteAll(model: string): Promise<string[]> {
    const { sources = [], spent = [] } = (await this.find(model).catch(undefinedIfCorrupt)) ?? {};
    if (await this.store.delete(blobOf(model))) await this.marker.touch();
    for await (const { name } of this.store.list(runsOf(model))) await this.store.delete(name);
    return [...sources.filter(({ blob }) => blob), ...spent].map(({ dataset }) => dataset);
  }
}
