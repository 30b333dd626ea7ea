import { Controller, HttpCode, Param, Post, Query } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { type Invocation, invocationAnswers, invocationRows } from '../../model/invocations';
import { Requires } from '../access/requires.decorator';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ModelPath, VersionChoice } from '../models/models.dto';
import { ServedModels } from '../models/served-models';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';
import { FileRowsService } from './file-rows.service';
import { exampleTrip, fileBodies, invocationResponseSchema, predictBodySchema } from './predictions.dto';
import { PredictionsService } from './predictions.service';

@ApiTags('predictions')
@Controller('v1/models/:name')
export class InvocationsController {
  constructor(
    private readonly predictions: PredictionsService,
    private readonly files: FileRowsService,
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
  ): Promise<{ predictions: Invocation[] }> {
    const serving = body.isJson ? undefined : await this.served.require(name, ref);
    const rows = serving ? await this.files.read(body, {}, [serving]) : invocationRows(await body.rowsJson());
    const { version, scores } = await this.predictions.score(name, rows, { ref, serving });
    return { predictions: invocationAnswers(version.model, scores) };
  }
}
