import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import type { Logger } from 'pino';
import { Corrupt, messageOf, Unavailable, undefinedIfCorrupt } from '../../common/errors';
import type { Settings } from '../../common/settings';
import { versionsOf, type Target } from '../../registry/models/alias-book';
import { findTarget, requireTarget, type ModelIndex } from '../../registry/models/model-index';
import { Registry } from '../../registry/models/registry';
import { RegistryChanges } from '../../registry/models/registry-changes';
import { BlobStore } from '../../storage/blob-store';
import { LOGGER, SETTINGS } from '../core/tokens';
import { Agreement } from './agreement';
import { DamagedParts } from './damaged-parts';
import type { LoadedVersion } from './loaded-version';
import { ModelFilesService } from './model-files.service';
import type { Serving } from './serving';
import { cacheKey, VersionCache } from './version-cache';

const POLL_MS = 2000;
const MAX_CATCH_UP_MS = 5000;
const MAX_PRELOADED = 32;
const MAX_WAITING_LOOKUPS = 100;
const DAMAGE_RETRY_MS = 10_000;
const ALIASES = 'aliases';

interface Binding {
  target: Target;
  keys: string[];
  agreement: Agreement;
}

interface Tracked {
  /** By ref; `undefined` is the default. */
  bindings: Map<string | undefined, Binding>;
  /** Updates of one model run one after another, so that an older reading never overwrites a newer one. */
  updates: Promise<unknown>;
  busy: number;
  /** By ref: the lookups that have not started yet. All who ask for one ref meanwhile share its lookup. */
  lookups: Map<string | undefined, Promise<Serving>>;
  /** When storage is next to be read for it: at once after a change, and never while there is none. */
  dueAt: number;
  damaged: DamagedParts;
}

export interface Readiness {
  name: string;
  ready: boolean;
  version?: string;
  cause?: string;
}

/**
 * Which loaded version answers for each ref. A ref is looked up in storage once; from then on a poll follows it,
 * and rebinds it only when its new version has loaded. So a prediction never waits for storage, or fails with it.
 */
@Injectable()
export class ServedModels implements OnApplicationBootstrap, OnApplicationShutdown {
  readonly cache: VersionCache;
  private readonly models = new Map<string, Tracked>();
  private readonly polling = new Set<string>();
  private readonly changes: RegistryChanges;
  private poller?: NodeJS.Timeout;

  constructor(
    private readonly registry: Registry,
    files: ModelFilesService,
    store: BlobStore,
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
  ) {
    this.changes = new RegistryChanges(store);
    this.cache = new VersionCache(registry, files, settings.limits);
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.changes.poll();
    const names = (await this.registry.names()).slice(0, MAX_PRELOADED);
    await Promise.allSettled(names.map((name) => this.require(name)));
    this.poller = setInterval(() => void this.poll(), POLL_MS).unref();
  }

  onApplicationShutdown(): void {
    clearInterval(this.poller);
  }

  /** From memory alone. */
  find(name: string, ref?: string): Serving | undefined {
    const binding = this.models.get(name)?.bindings.get(ref);
    return (
      binding &&
      serve(
        binding,
        this.cache.get(binding.keys[0]),
        binding.target.rollout && this.cache.get(binding.keys[1]),
      )
    );
  }

  async require(name: string, ref?: string): Promise<Serving> {
    const known = this.find(name, ref) ?? this.models.get(name)?.lookups.get(ref);
    if (known) return known;
    if ((this.models.get(name)?.lookups.size ?? 0) >= MAX_WAITING_LOOKUPS)
      throw new Unavailable(`Too many versions of "${name}" are being looked up. Try again shortly.`);
    const lookup = this.update(name, async (tracked) => {
      // A later caller must not get what storage said before it asked.
      tracked.lookups.delete(ref);
      return this.find(name, ref) ?? this.bind(name, tracked, ref, await this.lookUp(name, tracked, ref));
    });
    this.models.get(name)!.lookups.set(ref, lookup);
    return lookup;
  }

  /** Follows a change that is known to have been made. It waits a while for that, and never throws. */
  async catchUp(name: string): Promise<void> {
    if (!this.models.has(name) && !this.cache.all().some(({ manifest }) => manifest.model === name)) return;
    await Promise.race([this.refresh(name), sleep(MAX_CATCH_UP_MS, undefined, { ref: false })]);
  }

  readiness(): Readiness[] {
    return [...this.models]
      .filter(([, { bindings, damaged }]) => damaged.cause ?? bindings.has(undefined))
      .map(([name, { bindings, damaged }]) => {
        const version = bindings.get(undefined)?.target.version;
        return { name, ready: version !== undefined, version, cause: damaged.cause };
      });
  }

  /** Whether any ref of any model would answer without storage. */
  answersAny(): boolean {
    return [...this.models.values()].some(({ bindings }) => bindings.size > 0);
  }

  private async lookUp(name: string, { damaged }: Tracked, ref?: string): Promise<Target> {
    // A version that is named and exists needs no listing of the others.
    if (ref && (await this.registry.hasVersion(name, ref))) return { version: ref };
    return requireTarget(await damaged.watch(ALIASES, this.registry.requireIndex(name)), ref);
  }

  private async poll(): Promise<void> {
    const changed = this.models.size > 0 ? await this.changes.poll() : undefined;
    for (const [name, tracked] of this.models) {
      if (changed?.has(name)) tracked.dueAt = 0;
      else if (tracked.damaged.cause) tracked.dueAt = Math.min(tracked.dueAt, Date.now() + DAMAGE_RETRY_MS);
      if (tracked.dueAt > Date.now() || this.polling.has(name)) continue;
      this.polling.add(name);
      void this.refresh(name).then(() => this.polling.delete(name));
    }
  }

  private async refresh(name: string): Promise<void> {
    await this.update(name, async (tracked) => {
      tracked.dueAt = Infinity;
      try {
        const wasDamaged = tracked.damaged.cause !== undefined;
        const index = await tracked.damaged.watch(ALIASES, this.registry.index(name));
        await this.follow(
          index,
          tracked,
          new Set([...tracked.bindings.keys(), ...(wasDamaged ? [undefined] : [])]),
        );
      } catch (error) {
        if (!(error instanceof Corrupt)) tracked.dueAt = 0;
        this.log.debug({ model: name }, `Could not refresh the model: ${messageOf(error)}`);
      }
    });
  }

  private async follow(index: ModelIndex, tracked: Tracked, refs: Set<string | undefined>): Promise<void> {
    const { model } = index;
    const { bindings, damaged } = tracked;
    const wanted: string[] = [];
    for (const ref of refs) {
      const target = findTarget(index, ref);
      const binding = bindings.get(ref);
      if (!target || binding?.keys.some((key) => !this.cache.has(key))) {
        bindings.delete(ref);
        continue;
      }
      wanted.push(...versionsOf(target));
      if (isSame(target, binding?.target)) continue;
      const due =
        target.rollout && damaged.failedRecently(target.rollout.version)
          ? { version: target.version }
          : target;
      if (!damaged.failedRecently(due.version))
        await this.bind(model, tracked, ref, due).catch(undefinedIfCorrupt);
    }
    damaged.keepOnly(wanted);
    const bound = [...bindings.values()].flatMap(({ target }) => versionsOf(target));
    this.cache.keepOnly(model, [...index.versions, ...bound]);
  }

  /** A roll-out whose second version is damaged is served by its first alone. */
  private async bind(
    name: string,
    { bindings, damaged }: Tracked,
    ref: string | undefined,
    wanted: Target,
  ): Promise<Serving> {
    const load = (version: string): Promise<LoadedVersion> =>
      damaged.watch(version, this.cache.load(name, version));
    const primary = await load(wanted.version);
    const candidate = wanted.rollout && (await load(wanted.rollout.version).catch(undefinedIfCorrupt));
    const target = candidate ? wanted : { version: wanted.version };
    // The default ref and `champion` are one roll-out, and share its count.
    const binding = [...bindings.values()].find((other) => isSame(target, other.target)) ?? {
      target,
      keys: versionsOf(target).map((version) => cacheKey(name, version)),
      agreement: new Agreement(),
    };
    bindings.set(ref, binding);
    return serve(binding, primary, candidate)!;
  }

  private update<Result>(name: string, work: (tracked: Tracked) => Promise<Result>): Promise<Result> {
    const tracked: Tracked = this.models.get(name) ?? {
      bindings: new Map(),
      damaged: new DamagedParts(name, this.log),
      updates: Promise.resolve(),
      busy: 0,
      lookups: new Map(),
      dueAt: Infinity,
    };
    this.models.set(name, tracked);
    tracked.busy++;
    const result = tracked.updates
      .then(() => work(tracked))
      .finally(() => {
        const isEmpty = tracked.bindings.size === 0 && tracked.damaged.cause === undefined;
        if (--tracked.busy === 0 && isEmpty) this.models.delete(name);
      });
    tracked.updates = result.catch(() => undefined);
    return result;
  }
}

const isSame = (target: Target, other?: Target): boolean => JSON.stringify(target) === JSON.stringify(other);

function serve(
  { target, agreement }: Binding,
  primary?: LoadedVersion,
  candidate?: LoadedVersion,
): Serving | undefined {
  if (!primary) return undefined;
  if (!target.rollout) return { primary };
  return (
    candidate && {
      primary,
      rollout: { candidate, mode: target.rollout.mode, share: target.rollout.share, agreement },
    }
  );
}
