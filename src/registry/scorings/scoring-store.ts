import type { Readable } from 'node:stream';
import { Corrupt, NotFound } from '../../common/errors';
import { toStamp } from '../../common/names';
import { readPage, type Page, type PageQuery } from '../../common/page';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument } from '../../storage/documents';
import {
  contentTypes,
  scoringSchema,
  storedScoringSchema,
  type Scoring,
  type StoredScoring,
} from './scoring';
import { adviceIn } from '../../common/advice';

const folderOf = (model: string): string => `registry/scorings/${model}/`;
const manifestOf = (model: string, id: string): string => `${folderOf(model)}${id}.json`;
const contentPattern = /^scorings\/([a-z0-9-]+)\/\d{8}T\d{6}\.\d{3}Z-([\w-]+)\.(?:csv|parquet)$/;

export type ScoringDraft = Pick<
  StoredScoring,
  'id' | 'model' | 'version' | 'tippedVersion' | 'format' | 'rows' | 'warnings'
>;

/** Scored files in Blob storage. They outlive the version that made them, and go with its model. */
export class ScoringStore {
  constructor(private readonly store: BlobStore) {}

  /** Newest first, which is the order of jobs' ids. */
  async list(model: string, query: PageQuery): Promise<Page<StoredScoring>> {
    const ids = [];
    for await (const { name } of this.store.list(folderOf(model)))
      ids.push(name.slice(folderOf(model).length, -'.json'.length));
    return readPage(ids, 'ascending', query, (id) => this.find(model, id));
  }

  async find(model: string, id: string): Promise<StoredScoring | undefined> {
    return (await readDocument(this.store, manifestOf(model, id), storedScoringSchema))?.value;
  }

  async require(model: string, id: string): Promise<StoredScoring> {
    const found =
      id === 'latest' ? (await this.list(model, { limit: 1 })).items.at(0) : await this.find(model, id);
    if (found) return found;
    throw new NotFound(
      `The model "${model}" has no scoring "${id}". GET /v1/models/${model}/scorings lists them.`,
    );
  }

  /** The scoring as callers see it. */
  describe(scoring: StoredScoring): Scoring {
    const download = `/v1/models/${scoring.model}/scorings/${scoring.id}/download`;
    const advice = adviceIn([
      ...scoring.warnings,
      ...(scoring.warningGroups ?? []).map(({ message }) => message),
    ]);
    return scoringSchema.parse({ ...scoring, location: this.store.url(scoring.blob), download, advice });
  }

  /** `commit` is the last chance to call it off. */
  async publish(draft: ScoringDraft, path: string, commit: () => Promise<void>): Promise<StoredScoring> {
    const now = new Date();
    const blob = `scorings/${draft.model}/${toStamp(now.getTime())}-${draft.id}.${draft.format}`;
    const content = await this.store.uploadFile(blob, path, contentTypes[draft.format]);
    await commit();
    const scoring: StoredScoring = {
      formatVersion: 2,
      ...draft,
      createdAt: now.toISOString(),
      blob,
      ...content,
    };
    await this.store.create(manifestOf(draft.model, draft.id), JSON.stringify(scoring));
    return scoring;
  }

  async open({ blob, bytes }: StoredScoring): Promise<Readable> {
    const found = await this.store.openRead(blob);
    if (found?.bytes === bytes) return found.stream;
    found?.stream.destroy();
    throw new Corrupt(`The blob "${blob}" is missing or has changed. Score the file again.`);
  }

  async delete({ model, id, blob }: StoredScoring): Promise<void> {
    await this.store.delete(manifestOf(model, id));
    await this.store.delete(blob);
  }

  async deleteAll(model: string): Promise<void> {
    for await (const { name } of this.store.list(folderOf(model))) await this.store.delete(name);
    for await (const { name } of this.store.list(`scorings/${model}/`))
      if (contentPattern.test(name)) await this.store.delete(name);
  }

  /** Removes files written before `cutoff` that have no manifest. */
  async sweep(cutoff: Date): Promise<void> {
    const published = new Set<string>();
    for await (const { name } of this.store.list('registry/scorings/')) published.add(name);
    for await (const { name, createdAt } of this.store.list('scorings/')) {
      const [, model, id] = contentPattern.exec(name) ?? [];
      if (id && createdAt <= cutoff && !published.has(manifestOf(model, id))) await this.store.delete(name);
    }
  }
}
