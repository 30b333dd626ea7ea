import { LRUCache } from 'lru-cache';
import { TooLarge } from '../../common/errors';
import type { Limits } from '../../common/settings';
import type { Registry } from '../../registry/models/registry';
import { LoadedVersion } from './loaded-version';
import { ModelFilesService } from './model-files.service';

/** Parsed and compiled, tree models of 0.2 to 3 MB took from 2.9 down to 1.5 times their file's size. The file is kept too. */
const MEMORY_PER_FILE_BYTE = 4;
const MEMORY_PER_MODEL = 256 * 1024;

export const cacheKey = (model: string, version: string): string => `${model}/${version}`;

/** Loaded versions, bounded in size. One that fails to load is not remembered. */
export class VersionCache {
  /** Hears of a version that is dropped to make room. */
  onEvict?: (version: LoadedVersion) => void;
  private readonly loaded: LRUCache<string, LoadedVersion>;
  private readonly loading = new Map<string, Promise<LoadedVersion>>();

  constructor(
    private readonly registry: Registry,
    private readonly files: ModelFilesService,
    private readonly limits: Pick<Limits, 'modelCacheBytes' | 'memoryBytes'>,
  ) {
    const maxSize = limits.modelCacheBytes;
    this.loaded = new LRUCache({
      maxSize,
      dispose: (version, _key, reason) => reason === 'evict' && this.onEvict?.(version),
      // A model larger than the cache is kept alone, or it would be downloaded for every request.
      sizeCalculation: ({ manifest }) =>
        Math.min(maxSize, MEMORY_PER_MODEL + MEMORY_PER_FILE_BYTE * manifest.files['model.json'].bytes),
    });
  }

  get(key: string): LoadedVersion | undefined {
    return this.loaded.get(key);
  }

  has(key: string): boolean {
    return this.loaded.has(key);
  }

  all(): LoadedVersion[] {
    return [...this.loaded.values()];
  }

  async load(model: string, version: string): Promise<LoadedVersion> {
    const key = cacheKey(model, version);
    const known = this.loaded.get(key) ?? this.loading.get(key);
    if (known) return known;
    const loading = this.download(model, version).finally(() => this.loading.delete(key));
    this.loading.set(key, loading);
    return loading;
  }

  /** Drops the versions of a model that are not among those given. */
  keepOnly(model: string, versions: readonly string[]): void {
    for (const { manifest } of this.all()) {
      if (manifest.model === model && !versions.includes(manifest.version))
        this.loaded.delete(cacheKey(model, manifest.version));
    }
  }

  private async download(model: string, version: string): Promise<LoadedVersion> {
    const manifest = await this.registry.requireVersion(model, version);
    const bytes = MEMORY_PER_FILE_BYTE * manifest.files['model.json'].bytes;
    if (bytes > this.limits.memoryBytes / 3)
      throw new TooLarge(
        `Version ${version} of "${model}" takes about ${Math.round(bytes / 2 ** 20)} MiB when it is loaded, and a model may take a third of tipjar's memory. Raise TIPJAR_MEMORY.`,
      );
    const loaded = await this.files.load(manifest);
    this.loaded.set(cacheKey(model, version), loaded);
    return loaded;
  }
}
