import { randomUUID } from 'node:crypto';
import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import { Conflict, NotFound, quoteAll, undefinedIfCorrupt } from '../../common/errors';
import { readPage, type Page, type PageQuery } from '../../common/page';
import type { Settings } from '../../common/settings';
import type { BlobStore } from '../../storage/blob-store';
import { readDocument } from '../../storage/documents';
import {
  DATASET_FORMAT_VERSION,
  datasetSchema,
  storedDatasetSchema,
  type Dataset,
  type StoredDataset,
} from './dataset';
import { FileCache } from './file-cache';
import { adviceIn } from '../../common/advice';

const MANIFESTS = 'registry/datasets/';
const manifestOf = (name: string): string => `${MANIFESTS}${name}.json`;
const contentPattern = /^datasets\/([a-z0-9-]+)\/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}\.parquet$/;

export type DatasetDraft = Omit<StoredDataset, 'formatVersion' | 'createdAt' | 'blob' | 'digest' | 'bytes'>;

/** Datasets in Blob storage. The Parquet file is written first and the manifest last, so none is ever half there. */
export class DatasetStore {
  private readonly store: BlobStore;
  private readonly cache: FileCache;

  constructor({ store, settings }: { store: BlobStore; settings: Settings }) {
    this.store = store;
    this.cache = new FileCache(
      join(settings.dataDir, 'cache', 'datasets'),
      settings.limits.datasetCacheBytes,
    );
  }

  async names(): Promise<string[]> {
    const names = [];
    for await (const { name } of this.store.list(MANIFESTS))
      names.push(name.slice(MANIFESTS.length, -'.json'.length));
    return names.sort();
  }

  async list(query: PageQuery): Promise<Page<StoredDataset>> {
    return readPage(await this.names(), 'ascending', query, (name) => this.find(name));
  }

  async find(name: string): Promise<StoredDataset | undefined> {
    return (await readDocument(this.store, manifestOf(name), storedDatasetSchema))?.value;
  }

  async require(name: string): Promise<StoredDataset> {
    const dataset = await this.find(name);
    if (dataset) return dataset;
    throw await this.notFound(name);
  }

  async requireFree(name: string): Promise<void> {
    if (await this.store.exists(manifestOf(name))) throw taken(name);
  }

  /** The dataset as callers see it. */
  describe(dataset: StoredDataset): Dataset {
    return datasetSchema.parse({
      ...dataset,
      location: this.store.url(dataset.blob),
      advice: adviceIn(dataset.warnings),
    });
  }

  /** The dataset's Parquet file on this machine, downloaded and checked the first time. */
  async localFile({ name, blob, digest }: StoredDataset): Promise<string> {
    try {
      return await this.cache.get(digest, (path) => this.store.downloadFile(blob, path, digest));
    } catch (error) {
      if (!(error instanceof NotFound) || (await this.find(name))?.blob === blob) throw error;
      throw new NotFound(`The dataset "${name}" was deleted before its rows were read. Upload it again.`);
    }
  }

  /** Takes over the file at `path`. `commit` is the last chance to call it off. */
  async publish(draft: DatasetDraft, path: string, commit: () => Promise<void>): Promise<StoredDataset> {
    const blob = `datasets/${draft.name}/${randomUUID()}.parquet`;
    const { bytes, sha256: digest } = await this.store.uploadFile(
      blob,
      path,
      'application/vnd.apache.parquet',
    );
    await commit();
    const dataset: StoredDataset = {
      formatVersion: DATASET_FORMAT_VERSION,
      ...draft,
      createdAt: new Date().toISOString(),
      blob,
      digest,
      bytes,
    };
    if (!(await this.store.create(manifestOf(draft.name), JSON.stringify(dataset)))) {
      await this.store.delete(blob);
      throw taken(draft.name);
    }
    // This only saves a download, and fails if scratch space is on another disk.
    await this.cache.get(digest, (cached) => rename(path, cached)).catch(() => undefined);
    return dataset;
  }

  async delete(name: string): Promise<void> {
    if (!(await this.discard(name))) throw await this.notFound(name);
  }

  /** False if there is none. */
  async discard(name: string): Promise<boolean> {
    const dataset = await this.find(name).catch(undefinedIfCorrupt);
    if (!(await this.store.delete(manifestOf(name)))) return false;
    if (dataset) await Promise.all([this.store.delete(dataset.blob), this.cache.forget(dataset.digest)]);
    return true;
  }

  /** Removes Parquet files written before `cutoff` that no manifest names. */
  async sweep(cutoff: Date): Promise<void> {
    await this.cache.trim();
    for await (const { name, createdAt } of this.store.list('datasets/')) {
      const owner = contentPattern.exec(name)?.[1];
      if (!owner || createdAt > cutoff) continue;
      const orphan = await this.find(owner).then((dataset) => dataset?.blob !== name, undefinedIfCorrupt);
      if (orphan) await this.store.delete(name);
    }
  }

  private async notFound(name: string): Promise<NotFound> {
    const names = await this.names();
    const remedy = names.length ? `There are: ${quoteAll(names, 10)}.` : 'Upload one with POST /v1/datasets.';
    return new NotFound(`There is no dataset "${name}". ${remedy}`);
  }
}

function taken(name: string): Conflict {
  return new Conflict(`There is already a dataset "${name}". Choose another name, or delete that one first.`);
}
