import { hash, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { Corrupt, NotFound } from '../../common/errors';
import { toStamp } from '../../common/names';
import type { Settings } from '../../common/settings';
import type { BlobEntry, BlobStore } from '../../storage/blob-store';
import { FileCache } from '../datasets/file-cache';
import type { StoredVersion } from '../models/version';
import { blobOf } from '../models/version-files';

export const logKinds = ['predictions', 'outcomes'] as const;
export type LogKind = (typeof logKinds)[number];

const PARQUET = 'application/vnd.apache.parquet';
const READS_AT_ONCE = 8;
const fileName = /^(predictions|outcomes)\/([a-z0-9-]+)\/(\d{8}T\d{6}\.\d{3}Z)-[0-9a-f]{16}\.v1\.parquet$/;

export interface LogFile extends BlobEntry {
  model: string;
  /** No row in it is later. */
  stamp: string;
}

export const digestOf = (files: LogFile[]): string =>
  hash('sha256', files.map(({ name }) => name).join()).slice(0, 16);

/** A model's logged predictions and their outcomes: Parquet files that never change, written by any replica. */
export class LogStore {
  private readonly store: BlobStore;
  private readonly cache: FileCache;

  constructor({ store, settings }: { store: BlobStore; settings: Settings }) {
    this.store = store;
    this.cache = new FileCache(join(settings.dataDir, 'cache', 'logs'), settings.limits.datasetCacheBytes);
  }

  /** Keep the name to write the same rows again after a failure, so that they are stored once. */
  newName(kind: LogKind, model: string, stamp = toStamp(Date.now())): string {
    return `${kind}/${model}/${stamp}-${randomBytes(8).toString('hex')}.v1.parquet`;
  }

  async add(name: string, path: string): Promise<void> {
    await this.store.uploadFile(name, path, PARQUET);
  }

  /** Oldest first. With no model, those of every model. */
  async list(kind: LogKind, model?: string): Promise<LogFile[]> {
    const files: LogFile[] = [];
    for await (const entry of this.store.list(model ? `${kind}/${model}/` : `${kind}/`)) {
      const parts = fileName.exec(entry.name);
      if (parts) files.push({ ...entry, model: parts[2], stamp: parts[3] });
    }
    return files;
  }

  async download(files: LogFile[]): Promise<string[]> {
    const paths: string[] = [];
    for (let start = 0; start < files.length; start += READS_AT_ONCE) {
      const some = files.slice(start, start + READS_AT_ONCE);
      paths.push(
        ...(await Promise.all(
          some.map(({ name }) =>
            this.cache.get(hash('sha256', name), (path) => this.store.downloadFile(name, path)),
          ),
        )),
      );
    }
    return paths;
  }

  /** All of a model's files, on this machine. It starts again if another replica merges some meanwhile. */
  async localFiles(model: string, tries = 3): Promise<Record<LogKind, string[]> & { digest: string }> {
    try {
      const [predictions, outcomes] = [
        await this.list('predictions', model),
        await this.list('outcomes', model),
      ];
      return {
        predictions: await this.download(predictions),
        outcomes: await this.download(outcomes),
        digest: digestOf([...predictions, ...outcomes]),
      };
    } catch (error) {
      if (error instanceof NotFound && tries > 1) return this.localFiles(model, tries - 1);
      throw error;
    }
  }

  /** The file of the test rows that live ones are checked against, on this machine. Undefined if it is absent or damaged. */
  async localTestScores(version: StoredVersion): Promise<string | undefined> {
    const sha256 = version.files['test-scores.bin']?.sha256;
    if (!sha256) return undefined;
    try {
      return await this.cache.get(sha256, (path) =>
        this.store.downloadFile(blobOf(version, 'test-scores.bin'), path, sha256),
      );
    } catch (error) {
      if (error instanceof NotFound || error instanceof Corrupt) return undefined;
      throw error;
    }
  }

  async remove(files: LogFile[]): Promise<void> {
    for (const { name } of files)
      await Promise.all([this.store.delete(name), this.cache.forget(hash('sha256', name))]);
  }

  async deleteModel(model: string): Promise<void> {
    for (const kind of logKinds) await this.remove(await this.list(kind, model));
  }
}
