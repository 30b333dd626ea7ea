import { Inject, Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import type { Logger } from 'pino';
import { Conflict, Corrupt, messageOf, undefinedIfCorrupt } from '../../common/errors';
import { within } from '../../common/time-slices';
import { appendCounts } from '../../model/drift-counter';
import { reportDrift } from '../../model/drift-report';
import { Alarms } from '../../registry/models/alarms';
import { DriftStore, type StoredDrift } from '../../registry/models/drift-store';
import { BlobStore } from '../../storage/blob-store';
import { LOGGER } from '../core/tokens';
import type { LoadedVersion } from './loaded-version';
import type { Drift } from './models.dto';
import { ServedModels } from './served-models';

const FLUSH_MS = 5000;
/** `/metrics` shows other replicas' rows up to this late, so that scrapes of an idle service cost little. */
const METRICS_AGE_MS = 5 * 60_000;
const READS_PER_SCRAPE = 10;
/** How long a report or a shutdown waits for storage. */
const WAIT_MS = 5000;

interface Synced {
  stored?: StoredDrift;
  at: number;
  running?: Promise<void>;
  /** The statuses that the alarm was last told of. */
  judged?: string;
}

/** Adds this replica's drift counts to the stored ones. With no traffic and no reader, it calls no storage. */
@Injectable()
export class DriftService implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly store: DriftStore;
  private readonly synced = new WeakMap<LoadedVersion, Synced>();
  private readonly running = new Set<Promise<void>>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly served: ServedModels,
    private readonly alarms: Alarms,
    store: BlobStore,
    @Inject(LOGGER) private readonly log: Logger,
  ) {
    this.store = new DriftStore(store);
    served.cache.onEvict = (version) => void this.flush([version]);
  }

  onApplicationBootstrap(): void {
    this.timer = setInterval(() => {
      if (this.running.size === 0) void this.flush(this.served.cache.all());
    }, FLUSH_MS).unref();
  }

  async onApplicationShutdown(): Promise<void> {
    clearInterval(this.timer);
    await within(WAIT_MS, Promise.allSettled([...this.running, this.flush(this.served.cache.all())]));
  }

  /** While storage is down, it gives what this replica last read and has counted since. */
  async report(name: string, ref: string): Promise<Drift> {
    const { primary } = await this.served.require(name, ref);
    if (!primary.drift)
      throw new Conflict(
        `Version ${primary.manifest.version} was imported, so it has no training distribution to compare with.`,
      );
    await within(WAIT_MS, this.sync(primary)).catch((error: unknown) => {
      if (error instanceof Corrupt) throw error;
    });
    return this.lastKnown(primary)!;
  }

  /** Reads the stored counts of the loaded versions for which they are oldest. */
  async refresh(): Promise<void> {
    const old = this.served.cache
      .all()
      .filter((version) => version.drift && Date.now() - this.stateOf(version).at > METRICS_AGE_MS)
      .sort((a, b) => this.stateOf(a).at - this.stateOf(b).at)
      .slice(0, READS_PER_SCRAPE);
    for (const version of old) this.stateOf(version).at = Date.now();
    await this.syncEach(old);
  }

  lastKnown(loaded: LoadedVersion): Drift | undefined {
    const { manifest, drift } = loaded;
    const { model, version, distribution } = manifest;
    if (!drift || !distribution) return undefined;
    const { online, batch } = this.stateOf(loaded).stored?.value ?? {};
    const reference = { ...manifest, distribution };
    return {
      model,
      version,
      ...reportDrift(reference, appendCounts(online, drift.counted)),
      batch: batch && reportDrift(reference, batch),
    };
  }

  private flush(versions: LoadedVersion[]): Promise<void> {
    return this.syncEach(versions.filter(({ drift }) => drift?.counted.rows));
  }

  private async syncEach(versions: LoadedVersion[]): Promise<void> {
    for (const version of versions)
      await this.sync(version).catch((error: unknown) =>
        this.log.debug(
          { model: version.manifest.model },
          `Could not store the drift counts: ${messageOf(error)}`,
        ),
      );
  }

  /** One version's exchanges run one after another, so that an older reading never replaces a newer one. */
  private sync(version: LoadedVersion): Promise<void> {
    const state = this.stateOf(version);
    const exchange = (): Promise<void> => this.exchange(version, state);
    const running = (state.running = state.running?.then(exchange, exchange) ?? exchange());
    this.running.add(running);
    return running.finally(() => this.running.delete(running));
  }

  /** Counts that cannot be written go back to the counter. */
  private async exchange({ manifest, drift }: LoadedVersion, state: Synced): Promise<void> {
    const [counts, before] = [drift!.take(), state.stored];
    // So that a scrape still shows them while they are being written.
    state.stored = {
      etag: '',
      value: { ...before?.value, formatVersion: 1, online: appendCounts(before?.value.online, counts) },
    };
    try {
      state.stored = await (counts.rows > 0
        ? this.store.add(manifest, 'online', counts, before)
        : this.store.read(manifest));
      state.at = Date.now();
    } catch (error) {
      state.stored = before;
      drift!.add(counts);
      throw error;
    }
    await this.judge(manifest, state).catch(undefinedIfCorrupt);
  }

  private async judge(manifest: LoadedVersion['manifest'], state: Synced): Promise<void> {
    const report = reportDrift(
      { ...manifest, distribution: manifest.distribution! },
      state.stored?.value.online,
    );
    const statuses = [...report.features, report.prediction].map(({ status }) => status).join();
    if (statuses !== state.judged) await this.alarms.judgeDrift(manifest, 'online', report);
    state.judged = statuses;
  }

  private stateOf(version: LoadedVersion): Synced {
    return this.synced.get(version) ?? this.synced.set(version, { at: 0 }).get(version)!;
  }
}
