import { Controller, Get, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { PathParams } from '../http/inputs';
import { Route } from '../http/route';
import type { ModelMetadata } from '../../model/protocol/messages';
import { modelPathSchema, versionPathSchema, type ModelPath, type VersionPath } from '../models/models.dto';
import { InferenceExchange, inferRoute, metadataRoute, readyRoute } from './inference.dto';
import { InferenceService, type Exchange } from './inference.service';

@ApiTags('inference protocol')
@Controller('v2/models/:name')
export class InferenceController {
  constructor(private readonly inference: InferenceService) {}

  @Post('infer')
  @Route({ ...inferRoute, summary: 'Predict for tensors' })
  infer(
    @PathParams(modelPathSchema) path: ModelPath,
    @InferenceExchange exchange: Exchange,
  ): Promise<Buffer> {
    return this.inference.infer(path, exchange);
  }

  @Post('versions/:ref/infer')
  @Route({ ...inferRoute, summary: 'Predict for tensors with one version' })
  inferWithVersion(
    @PathParams(versionPathSchema) path: VersionPath,
    @InferenceExchange exchange: Exchange,
  ): Promise<Buffer> {
    return this.inference.infer(path, exchange);
  }

  @Get()
  @Route({ ...metadataRoute, summary: "List a model's versions and tensors" })
  getModelMetadata(@PathParams(modelPathSchema) path: ModelPath): Promise<ModelMetadata> {
    return this.inference.metadata(path);
  }

  @Get('versions/:ref')
  @Route({ ...metadataRoute, summary: "List a version's tensors" })
  getVersionMetadata(@PathParams(versionPathSchema) path: VersionPath): Promise<ModelMetadata> {
    return this.inference.metadata(path);
  }

  @Get('ready')
  @Route({ ...readyRoute, summary: 'Whether a model can answer' })
  getModelReady(@PathParams(modelPathSchema) path: ModelPath): Promise<object> {
    return this.inference.modelReady(path);
  }

  @Get('versions/:ref/ready')
  @Route({ ...readyRoute, summary: 'Whether a version can answer' })
  getVersionReady(@PathParams(versionPathSchema) path: VersionPath): Promise<object> {
    return this.inference.modelReady(path);
  }
}
