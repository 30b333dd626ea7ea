import type { INestApplication } from '@nestjs/common';
import type { Logger } from 'pino';
import { LOGGER } from '../api/core/tokens';
import { WebhooksService } from '../api/events/webhooks.service';
import { LogSweeperService } from '../api/log/log-sweeper.service';
import { messageOf } from '../common/errors';
import { DatasetStore } from '../registry/datasets/dataset-store';
import { EventLog } from '../registry/events/event-log';
import { Registry } from '../registry/models/registry';
import { ScoringStore } from '../registry/scorings/scoring-store';
import { BlobStore } from '../storage/blob-store';

const HOUR_MS = 3_600_000;
/** A sweep lists every stored file, so a large store's first one waits until the service has started up. */
const DELAY_MS = 30_000;

const anHourAgo = (): Date => new Date(Date.now() - HOUR_MS);

/** Removes content whose manifest a crash kept from being written or outlived, now and every hour. */
export async function startSweeping(
  app: INestApplication,
  embedded: boolean,
  stop: AbortSignal,
): Promise<void> {
  const report = (error: unknown): void =>
    app.get<Logger>(LOGGER).warn(`Leftovers could not be swept: ${messageOf(error)}`);
  const sweep = async (cutoff: Date): Promise<void> => {
    const owners = [app.get(DatasetStore), app.get(Registry), app.get(ScoringStore)];
    await Promise.all(owners.map((owner) => owner.sweep(cutoff).catch(report)));
    // Merging the log can take long, and start-up does not wait for it.
    app.get(LogSweeperService).sweep(anHourAgo()).catch(report);
    for (const expiring of [app.get(EventLog), app.get(WebhooksService)]) expiring.expire().catch(report);
  };
  // In shared storage, recent content may belong to another replica's job. Nobody else writes to the embedded one.
  // A job that was taken up again may be publishing already, and storage rounds times down to the second.
  const first = embedded ? new Date(Date.now() - performance.now() - 1000) : anHourAgo();
  const timers = [setInterval(() => void sweep(anHourAgo()), HOUR_MS).unref()];
  stop.addEventListener('abort', () => timers.forEach(clearTimeout));
  if (
    !(await app
      .get(BlobStore)
      .holdsFew('')
      .catch(() => false))
  )
    timers.push(setTimeout(() => void sweep(first), DELAY_MS).unref());
  else if (embedded) await sweep(first);
  else void sweep(first);
}
