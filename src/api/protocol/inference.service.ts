import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Unavailable } from '../../common/errors';
import type { OutputData } from '../../model/protocol/binary-tensors';
import { readInputs } from '../../model/protocol/decode-request';
import { chooseOutputs, encodeResponse } from '../../model/protocol/encode-response';
import { JSON_LENGTH_HEADER, type ModelMetadata } from '../../model/protocol/messages';
import { Registry } from '../../registry/models/registry';
import { ServedModels } from '../models/served-models';
import { HealthService } from '../monitoring/health.service';
import { PredictionsService } from '../predictions/predictions.service';
import { Runtime } from '../http/runtime';
import type { Warning } from '../../model/notes';
import { columnRows } from '../../model/row-source';
import { readInferenceBody } from './inference-body';
import { describeTensors, outputsOf } from '../../model/protocol/model-tensors';

export interface Exchange {
  request: FastifyRequest;
  reply: FastifyReply;
}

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
    private readonly runtime: Runtime,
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

  async infer({ name, ref }: ModelRef, { request: http, reply }: Exchange): Promise<Buffer> {
    const { request, binary } = await readInferenceBody(http, this.runtime.settings.limits);
    for (const { shape } of request.inputs) this.predictions.requireRowCount(shape[0] ?? 1);
    const { length, columns } = readInputs(request, binary);
    const { version, scores, warnings } = await this.predictions.score(name, columnRows(length, columns), {
      ref,
    });

    const { body, jsonLength } = encodeResponse(
      {
        model_name: name,
        model_version: version.manifest.version,
        id: request.id ?? undefined,
        parameters: warnings.length > 0 ? { warnings: warnings.map(toLine).join('\n') } : undefined,
      },
      chooseOutputs(request, outputsOf(version.model)).map(({ name, binary, datatype, read }) => ({
        name,
        binary,
        ...({ datatype, data: read(scores) } as OutputData),
      })),
    );
    if (jsonLength === undefined) reply.type('application/json');
    else reply.type('application/octet-stream').header(JSON_LENGTH_HEADER, jsonLength);
    return body;
  }
}
