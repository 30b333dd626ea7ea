import { Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { tipjarVersion } from '../../common/package-info';
import { Requires } from '../access/requires.decorator';
import { PredictionsService, asJsonResponse } from './predictions.service';
import { exampleTrip, fileBodies, invocationResponseSchema, predictBodySchema } from './predictions.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ModelPath, VersionChoice } from '../models/models.dto';
import { ServedModels } from '../models/served-models';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';

@ApiTags('predictions')
@Controller('v1/models/:name')
export class InvocationsController {
  constructor(
    private readonly predictions: PredictionsService,
    private readonly served: ServedModels,
  ) {}

  @Post('invocations')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiOperation({
    summary: "Predict as MLflow's scoring server does",
    description:
      "It takes the bodies of `predict`, and answers with a regression's values or a classifier's classes. An imported booster that had no scikit-learn wrapper answers with probabilities, as it does in MLflow.",
  })
  @ApiBodyTypes({
    'application/json': {
      schema: refTo(predictBodySchema),
      examples: { 'one trip': { value: { dataframe_records: [exampleTrip] } } },
    },
    ...fileBodies,
  })
  @ApiOkResponse({ schema: refTo(invocationResponseSchema) })
  @ApiProblems(422)
  async invoke(
    @Param() { name }: ModelPath,
    @Query() { version: ref }: VersionChoice,
    @UnreadBody() body: RequestBody,
    @CurrentCaller() caller: Caller,
  ): Promise<unknown> {
    return asJsonResponse(
      await this.predictions.answer([{ name, ref }], { route: 'invocations', options: {} }, body, caller),
    );
  }

  @Get('ping')
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: "Whether a model can answer, as MLflow's scoring server says it" })
  @ApiOkResponse({ content: { 'text/plain': { schema: { type: 'string' } } } })
  async pingModel(@Param() { name }: ModelPath): Promise<string> {
    await this.served.require(name);
    return '\n';
  }

  @Get('health')
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: 'The same as `ping`' })
  @ApiOkResponse({ content: { 'text/plain': { schema: { type: 'string' } } } })
  getModelHealth(@Param() path: ModelPath): Promise<string> {
    return this.pingModel(path);
  }

  @Get('version')
  @Requires('predict')
  @RouteConfig({ quiet: true })
  @ApiOperation({ summary: "tipjar's version, where MLflow's scoring server gives its own" })
  @ApiOkResponse({ content: { 'text/plain': { schema: { type: 'string' } } } })
  async getServerVersion(@Param() path: ModelPath): Promise<string> {
    await this.pingModel(path);
    return tipjarVersion;
  }
}
