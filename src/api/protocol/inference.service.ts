import { Injectable } from '@nestjs/common';
import { Unavailable } from '../../common/errors';
import type { ModelMetadata } from '../../model/protocol/messages';
import { describeTensors } from '../../model/protocol/model-tensors';
import { Registry } from '../../registry/models/registry';
import type { ModelRef } from '../predictions/predictions.service';
import { ServedModels } from '../models/served-models';
import { HealthService } from '../monitoring/health.service';

@Injectable()
export class InferenceService {
  constructor(
    private readonly served: ServedModels,
    private readonly registry: Registry,
    private readonly health: HealthService,
  ) {}

  async serverReady(): Promise<{ ready: true }> {
    if ((await this.health.readiness(false)).status !== 'unavailable') return { ready: true };
    throw new Unavailable('Storage cannot be reached, and no model is loaded.');
  }

  async modelReady({ name, ref }: ModelRef): Promise<{ name: string; ready: true }> {
    await this.served.require(name, ref);
    return { name, ready: true };
  }

  async metadata({ name, ref }: ModelRef): Promise<ModelMetadata> {
    const { model, manifest } = (await this.served.require(name, ref)).primary;
    const { version, task, target, algorithm, recipe } = manifest;
    const versions = ref === undefined ? (await this.registry.index(name)).versions : [version];
    const properties = { version, task, target, algorithm, recipe };
    return { name, versions, platform: 'tipjar', ...describeTensors(model), properties };
  }
}
