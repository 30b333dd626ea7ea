import { Inject, Injectable } from '@nestjs/common';
import { Unavailable } from '../../common/errors';
import type { Settings } from '../../common/settings';
import type { Warning } from '../../model/notes';
import type { OutputData } from '../../model/protocol/binary-tensors';
import { readRows } from '../../model/protocol/decode-request';
import { chooseOutputs, encodeResponse } from '../../model/protocol/encode-response';
import type { ModelMetadata } from '../../model/protocol/messages';
import { describeTensors, outputsOf } from '../../model/protocol/model-tensors';
import { Registry } from '../../registry/models/registry';
import { SETTINGS } from '../core/tokens';
import { RequestBody } from '../http/request-body';
import { ServedModels } from '../models/served-models';
import { HealthService } from '../monitoring/health.service';
import { PredictionsService } from '../predictions/predictions.service';
import { readInferenceBody } from './inference-body';

interface ModelRef {
  name: string;
  ref?: string;
}

const toLine = ({ row, message }: Warning): string =>
  row === undefined ? message : `Row ${row}: ${message}`;

@Injectable()
export class InferenceService {
  constructor(
    private readonly predictions: PredictionsService,
    private readonly served: ServedModels,
    private readonly registry: Registry,
    private readonly health: HealthService,
    @Inject(SETTINGS) private readonly settings: Settings,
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

  async infer(
    { name, ref }: ModelRef,
    body: RequestBody,
    jsonLength?: string,
  ): Promise<ReturnType<typeof encodeResponse>> {
    const { request, binary } = await readInferenceBody(body, jsonLength, this.settings.limits);
    for (const { shape } of request.inputs) this.predictions.requireRowCount(shape[0] ?? 1);
    const { version, scores, warnings } = await this.predictions.score(name, readRows(request, binary), {
      ref,
    });

    return encodeResponse(
      {
        model_name: name,
        model_version: version.manifest.version,
        id: request.id ?? undefined,
        parameters: warnings.length > 0 ? { warnings: warnings.map(toLine).join('\n') } : undefined,
      },
      chooseOutputs(request, outputsOf(version.model)).map(({ name, binary, datatype, width, read }) => ({
        name,
        width,
        binary,
        ...({ datatype, data: read(scores) } as OutputData),
      })),
    );
  }
}
