import { Controller, Get, HttpCode, Param, Post, Res, StreamableFile } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { JSON_LENGTH_HEADER, modelMetadataSchema, type ModelMetadata } from '../../model/protocol/messages';
import { Requires } from '../access/requires.decorator';
import { PredictionsService, type Answered, type ModelRef } from '../predictions/predictions.service';
import { CurrentCaller, type Caller } from '../http/caller';
import { streamOf } from '../http/pieces';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ModelPath, VersionPath } from '../models/models.dto';
import { refTo } from '../openapi/schemas';
import { ApiInference, modelReadySchema } from './inference.decorators';
import { InferenceService } from './inference.service';

@ApiTags('inference protocol')
@Controller('v2/models/:name')
export class InferenceController {
  constructor(
    private readonly inference: InferenceService,
    private readonly predictions: PredictionsService,
  ) {}

  @Post('infer')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiInference('Predict for tensors')
  infer(
    @Param() path: ModelPath,
    @UnreadBody() body: RequestBody,
    @Res({ passthrough: true }) reply: FastifyReply,
    @CurrentCaller() caller: Caller,
  ): Promise<Buffer | StreamableFile> {
    return this.answer(path, body, reply, caller);
  }

  @Post('versions/:ref/infer')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiInference('Predict for tensors with one version')
  inferWithVersion(
    @Param() path: VersionPath,
    @UnreadBody() body: RequestBody,
    @Res({ passthrough: true }) reply: FastifyReply,
    @CurrentCaller() caller: Caller,
  ): Promise<Buffer | StreamableFile> {
    return this.answer(path, body, reply, caller);
  }

  @Get()
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: "List a model's versions and tensors" })
  @ApiOkResponse({ schema: refTo(modelMetadataSchema) })
  getModelMetadata(@Param() path: ModelPath): Promise<ModelMetadata> {
    return this.inference.metadata(path);
  }

  @Get('versions/:ref')
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: "List a version's tensors" })
  @ApiOkResponse({ schema: refTo(modelMetadataSchema) })
  getVersionMetadata(@Param() path: VersionPath): Promise<ModelMetadata> {
    return this.inference.metadata(path);
  }

  @Get('ready')
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: 'Whether a model can answer' })
  @ApiOkResponse({ schema: refTo(modelReadySchema) })
  getModelReady(@Param() path: ModelPath): Promise<object> {
    return this.inference.modelReady(path);
  }

  @Get('versions/:ref/ready')
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: 'Whether a version can answer' })
  @ApiOkResponse({ schema: refTo(modelReadySchema) })
  getVersionReady(@Param() path: VersionPath): Promise<object> {
    return this.inference.modelReady(path);
  }

  private async answer(
    path: ModelRef,
    body: RequestBody,
    reply: FastifyReply,
    caller: Caller,
  ): Promise<Buffer | StreamableFile> {
    const request = {
      route: 'infer',
      options: {},
      jsonLength: reply.request.headers[JSON_LENGTH_HEADER] as string | undefined,
    } as const;
    const answer = (await this.predictions.answer([path], request, body, caller)) as Exclude<
      Answered,
      { json: unknown }
    >;
    const type = answer.jsonLength === undefined ? 'application/json' : 'application/octet-stream';
    reply.type(type);
    if (answer.jsonLength !== undefined) reply.header(JSON_LENGTH_HEADER, answer.jsonLength);
    return 'pieces' in answer ? streamOf(answer.pieces, { type }) : answer.body;
  }
}
