import type { INestApplication } from '@nestjs/common';
import type { Logger } from 'pino';
import { LOGGER } from '../api/core/tokens';
import { LogSweeperService } from '../api/log/log-sweeper.service';
import { messageOf } from '../common/errors';
import { DatasetStore } from '../registry/datasets/dataset-store';
import { Registry } from '../registry/models/registry';
import { ScoringStore } from '../registry/scorings/scoring-store';

const HOUR_MS = 3_600_000;

/** Removes content whose manifest a crash kept from being written or outlived, now and every hour. */
export async function startSweeping(
  app: INestApplication,
  embedded: boolean,
  stop: AbortSignal,
): Promise<void> {
  const report = (error: unknown): void =>
    app.get<Logger>(LOGGER).warn(`Leftovers could not be swept: ${messageOf(error)}`);
  const sweep = async (ageMs: number): Promise<void> => {
    const cutoff = new Date(Date.now() - ageMs);
    try {
      const owners = [app.get(DatasetStore), app.get(Registry), app.get(ScoringStore)];
      await Promise.all(owners.map((owner) => owner.sweep(cutoff)));
      // Merging the log can take long, and start-up does not wait for it.
      app
        .get(LogSweeperService)
        .sweep(new Date(Date.now() - HOUR_MS))
        .catch(report);
    } catch (error) {
      report(error);
    }
  };
  const timer = setInterval(() => void sweep(HOUR_MS), HOUR_MS).unref();
  stop.addEventListener('abort', () => clearInterval(timer));
  // In shared storage, recent content may belong to another replica's job. Nobody else writes to the embedded one.
  // A job that was taken up again may be publishing already, and storage rounds times down to the second.
  if (embedded) await sweep(performance.now() + 1000);
  else void sweep(HOUR_MS);
}
