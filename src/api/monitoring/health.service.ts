import { Injectable } from '@nestjs/common';
import { z } from 'zod';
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

@Injectable()
export class HealthService {
  constructor(
    private readonly store: BlobStore,
    private readonly served: ServedModels,
  ) {}

  /** Every replica shares the storage, so failing the probe with it would stop predictions that need none. */
  async readiness(withModels: boolean): Promise<Readiness> {
    const storage = await this.store.ping().then(
      () => 'up' as const,
      () => 'down' as const,
    );
    const models = this.served.readiness();
    const whole = storage === 'up' && models.every(({ cause }) => cause === undefined);
    const useful = storage === 'up' || this.served.answersAny();
    return {
      status: whole ? 'ready' : useful ? 'degraded' : 'unavailable',
      storage,
      models: withModels ? models : undefined,
    };
  }
}
