import type { ModelStatus } from '../../api/models/models.dto';
import type { ModelVersion } from '../../registry/models/version';
import { route, type Service } from '../connection/service';

/** The version that a request with no ref asks for. */
export async function liveVersion(service: Service, model: string): Promise<string> {
  return (await service.get<ModelStatus>(route`/v1/models/${model}`)).version;
}

export async function findVersion(service: Service, model: string, ref?: string): Promise<ModelVersion> {
  return service.get(route`/v1/models/${model}/versions/${ref ?? (await liveVersion(service, model))}`);
}
