import { Controller, HttpCode, Param, Post, Query } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Requires } from '../access/requires.decorator';
import { PredictionsService, asJsonResponse } from './predictions.service';
import {
  exampleTrip,
  fileBodies,
  predictBodySchema,
  PredictQuery,
  predictResponseSchema,
} from './predictions.dto';
import { CurrentCaller, type Caller } from '../http/caller';
import { RequestBody, UnreadBody } from '../http/request-body';
import { ModelPath } from '../models/models.dto';
import { ApiBodyTypes, ApiProblems } from '../openapi/decorators';
import { refTo } from '../openapi/schemas';

@ApiTags('predictions')
@Controller('v1/models/:name')
export class PredictionsController {
  constructor(private readonly predictions: PredictionsService) {}

  /** The rows are no DTO: the decoder checks each value as it reads it, for far less than class-transformer costs. */
  @Post('predict')
  @Requires('predict')
  @HttpCode(200)
  @RouteConfig({ quiet: true })
  @ApiOperation({
    summary: 'Predict for rows',
    description:
      'Columns bind by name, and other fields are ignored. Null, an empty cell and a category that training never saw are scored as missing, with a warning. The body is JSON, a file in any format that a dataset takes, or a form with one file. Values are read as the training file wrote them, unless an option says otherwise.',
  })
  @ApiBodyTypes({
    'application/json': {
      schema: refTo(predictBodySchema),
      examples: { 'one trip': { value: { rows: [exampleTrip] } } },
    },
    ...fileBodies,
  })
  @ApiOkResponse({ schema: refTo(predictResponseSchema) })
  @ApiProblems(422)
  async predict(
    @Param() { name }: ModelPath,
    @Query() query: PredictQuery,
    @UnreadBody() body: RequestBody,
    @CurrentCaller() caller: Caller,
  ): Promise<unknown> {
    return asJsonResponse(
      await this.predictions.answer(
        [{ name, ref: query.version }],
        { route: 'predict', options: query },
        body,
        caller,
      ),
    );
  }
}
