import type { Logger } from 'pino';
import type { Instruments } from '../core/instruments';
import type { JobQueue } from '../../jobs/queue/open-queue';
import type { Settings } from '../../common/settings';
import type { BlobStore } from '../../storage/blob-store';

/** What start-up opens before Nest, and closes after it. Any provider can ask for it. */
export abstract class Runtime {
  abstract readonly settings: Settings;
  abstract readonly store: BlobStore;
  abstract readonly queue: JobQueue;
  abstract readonly log: Logger;
  abstract readonly instruments: Instruments;
}
