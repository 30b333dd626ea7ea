import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { within } from '../../common/time-slices';
import { BlobStore } from '../../storage/blob-store';
import { ServedModels } from '../models/served-models';

export const readinessSchema = z
  .object({
    status: z
      .enum(['ready', 'degraded', 'unavailable'])
      .describe('`degraded`: storage is down or a model cannot load, and the loaded models still answer.'),
    storage: z.enum(['up', 'down']),
    models: z
      .array(
        z.object({
          name: z.string(),
          ready: z.boolean(),
          version: z.string().optional(),
          cause: z.string().optional(),
        }),
      )
      .optional()
      .describe('Shown to a caller who may read.'),
  })
  .meta({ id: 'Readiness' });
export type Readiness = z.infer<typeof readinessSchema>;

/** A readiness probe's usual timeout is a second. */
const WAIT_MS = 500;

@Injectable()
export class HealthService {
  private probing?: { startedAt: number; storage: Promise<Readiness['storage']> };
  /** Whether the last probe was answered, but late. */
  private isSlow = false;

  constructor(
    private readonly store: BlobStore,
    private readonly served: ServedModels,
  ) {}

  /** Every replica shares the storage, so failing the probe with it would stop predictions that need none. */
  async readiness(withModels: boolean): Promise<Readiness> {
    const storage = await this.probe();
    const models = this.served.readiness();
    const whole = storage === 'up' && models.every(({ cause }) => cause === undefined);
    const useful = storage === 'up' || this.served.answersAny();
    return {
      status: whole ? 'ready' : useful ? 'degraded' : 'unavailable',
      storage,
      models: withModels ? models : undefined,
    };
  }

  /** Storage that has been silent for `WAIT_MS` counts as down, unless it was as slow the last time and then answered. */
  private async probe(): Promise<Readiness['storage']> {
    const ask = async (startedAt: number): Promise<Readiness['storage']> => {
      const isUp = await this.store.ping().then(
        () => true,
        () => false,
      );
      this.probing = undefined;
      this.isSlow = isUp && performance.now() - startedAt > WAIT_MS;
      return isUp ? 'up' : 'down';
    };
    const now = performance.now();
    const { startedAt, storage } = (this.probing ??= { startedAt: now, storage: ask(now) });
    return (await within(Math.max(0, startedAt + WAIT_MS - now), storage)) ?? (this.isSlow ? 'up' : 'down');
  }
}
