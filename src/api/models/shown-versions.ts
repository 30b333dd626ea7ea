import { Injectable } from '@nestjs/common';
import { undefinedIfCorrupt } from '../../common/errors';
import { Registry } from '../../registry/models/registry';
import type { ModelVersion, StoredVersion } from '../../registry/models/version';
import { RawJson } from '../http/raw-json';

export type ShownVersion = Omit<ModelVersion, 'coefficients'> & { coefficients?: RawJson };

/** Gives versions their coefficients, which are stored apart from manifests and from jobs' results. */
@Injectable()
export class ShownVersions {
  constructor(private readonly registry: Registry) {}

  async fromManifest(manifest: StoredVersion, note?: string): Promise<ShownVersion> {
    return { ...this.registry.describe(manifest), coefficients: await this.coefficients(manifest), note };
  }

  /** A job outlives its version, and then has no coefficients to show. */
  async fromJobResult(result: ModelVersion): Promise<ModelVersion | ShownVersion> {
    const isLinear = (result.intercept ?? result.intercepts) !== undefined;
    if (!isLinear || result.coefficients) return result;
    const manifest = await this.registry.find(result.model, result.version).catch(undefinedIfCorrupt);
    return {
      ...result,
      coefficients: manifest && (await this.coefficients(manifest).catch(undefinedIfCorrupt)),
    };
  }

  private async coefficients(manifest: StoredVersion): Promise<RawJson | undefined> {
    const json = await this.registry.files.coefficientsJson(manifest);
    return json && new RawJson([json]);
  }
}
