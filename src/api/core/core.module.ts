import { Module, type DynamicModule, type Provider } from '@nestjs/common';
import type { Logger } from 'pino';
import type { Settings } from '../../common/settings';
import { JobQueue } from '../../jobs/queue/job-queue';
import { AutomationStore } from '../../registry/automations/automation-store';
import { DatasetStore } from '../../registry/datasets/dataset-store';
import { LiveSummaries } from '../../registry/logs/live-summaries';
import { LogStore } from '../../registry/logs/log-store';
import { EvaluationStore } from '../../registry/evaluations/evaluation-store';
import { EventLog } from '../../registry/events/event-log';
import { Alarms } from '../../registry/models/alarms';
import { Registry } from '../../registry/models/registry';
import { ScoringStore } from '../../registry/scorings/scoring-store';
import { BlobStore } from '../../storage/blob-store';
import { Instruments } from './instruments';
import { LOGGER, SETTINGS } from './tokens';

/** A worker opens these too, without Nest, so they are opened before the application and closed after it. */
export interface CoreOptions {
  settings: Settings;
  log: Logger;
  instruments: Instruments;
  store: BlobStore;
  queue: JobQueue;
}

const stores: Provider[] = [DatasetStore, Registry, LogStore, EventLog, Alarms].map((Store) => ({
  provide: Store,
  useFactory: (store: BlobStore, settings: Settings) => new Store({ store, settings }),
  inject: [BlobStore, SETTINGS],
}));

const plainStores: Provider[] = [EvaluationStore, ScoringStore, AutomationStore, LiveSummaries].map(
  (Store) => ({
    provide: Store,
    useFactory: (store: BlobStore) => new Store(store),
    inject: [BlobStore],
  }),
);

/** Makes the settings, the log, storage, the job queue and the stores injectable in every module. */
@Module({})
export class CoreModule {
  /** With no options, the application can only be previewed, which is enough to describe its routes. */
  static forRoot(options?: CoreOptions): DynamicModule {
    const providers: Provider[] = [
      { provide: SETTINGS, useValue: options?.settings },
      { provide: LOGGER, useValue: options?.log },
      { provide: Instruments, useValue: options?.instruments },
      { provide: BlobStore, useValue: options?.store },
      { provide: JobQueue, useValue: options?.queue },
      ...stores,
      ...plainStores,
    ];
    return { module: CoreModule, global: true, providers, exports: providers };
  }
}
